"""Steps, notes and warnings are typed, and are still the strings that released programs expect."""

import copy
import json
import pickle

import numpy as np
import pytest
from PIL import Image

import iccgen
from iccgen import Caution, Note, Step
from iccgen.cli import console
from tests.outside import ROOT
from tools.simulate_charts import simulated_display

EVENTS = [
    Step("convert", "Converting a.png", "a.png", 2, 5),
    Note("ink limit 300% (`ink_limit` changes it)", "press.ti3"),
    Caution("patch 7 looks misread"),
]


@pytest.mark.parametrize("event", EVENTS, ids=lambda event: type(event).__name__)
def test_an_event_is_its_words(event):
    words = "".join(event)
    assert type(words) is str
    assert (event, hash(event), repr(event), f"{event}") == (words, hash(words), repr(words), words)
    assert json.dumps({event: event}) == json.dumps({words: words})
    protocols = range(pickle.HIGHEST_PROTOCOL + 1)
    pickled = [pickle.loads(pickle.dumps(event, protocol)) for protocol in protocols]
    for same in (copy.copy(event), copy.deepcopy(event), *pickled):
        assert (same, type(same), vars(same)) == (event, type(event), vars(event))


def test_a_remark_knows_the_parameters_that_it_names_and_keeps_its_subject():
    note = Note("give `model='matrix'` or `grid`, or a larger `grid`", "a.ti3")
    assert note.parameters == ("model", "grid")
    assert [each.subject for each in Note.each([note, "other"], "b.ti3")] == ["a.ti3", "b.ti3"]


def test_a_build_tells_its_steps_and_what_its_notes_concern(tmp_path):
    chart, output, steps = simulated_display(100), tmp_path / "a.icc", []
    result = iccgen.build(chart, output, model="matrix", mhc2="native", progress=steps.append)
    assert [(step.kind, step.subject, step) for step in steps] == [
        ("fit", chart.name, "Fitting the model"),
        ("map", chart.name, "Computing the gamuts and mappings"),
        ("bake", chart.name, "Baking the tables"),
        ("verify", str(output), "Verifying"),
    ]
    for notes in (result.notes, result.destination.notes):
        assert {(type(note), note.subject) for note in notes} == {(Note, chart.name)}


def test_images_are_counted_and_each_warning_concerns_its_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a.png", "b.png"):
        Image.fromarray(np.full((2, 2), 900, np.uint16)).save(name)
    steps, profile = [], ROOT / "tests/release/0.1.0/matrix.icc"
    iccgen.apply(["a.png", "b.png"], "out", to=profile, progress=steps.append)
    assert [(step.kind, step.subject, step.number, step.total) for step in steps] == [
        ("convert", "a.png", 1, 2),
        ("convert", "b.png", 2, 2),
    ]
    (warning,) = iccgen.apply("a.png", "a.jpg", to=profile).warnings
    assert (type(warning), warning.subject) == (Caution, "a.jpg")
    assert "keeps 8 of the image's 16 bits" in warning


def test_a_terminal_shows_the_count_and_a_log_the_words_alone(capsys, monkeypatch):
    console.progress(EVENTS[0])
    assert capsys.readouterr().err == "Converting a.png ...\n"
    shown = []
    monkeypatch.setattr(console.sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(console._LINE, "show", shown.append)
    console.progress(EVENTS[0])
    console.progress(Step("convert", "Converting a.png", "a.png", 1, 1))
    assert shown == ["Converting a.png (2 of 5)", "Converting a.png"]
