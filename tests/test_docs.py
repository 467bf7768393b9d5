"""The manual's examples run, its links lead somewhere, and its references are complete."""

import re
import shlex
import shutil

import numpy as np
import pytest
from PIL import Image

import iccgen
from iccgen.cli.main import make_parser
from tests.outside import ROOT, slow

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^(?:echo (.*) \| )?iccgen (.*)", re.MULTILINE)
QUICK_PAGES = ("charts.md", "checking.md", "formats.md", "profile-a-camera.md")
WITH_EXAMPLES = [
    page
    for page in PAGES
    if any("iccgen" in code for _, code in BLOCK.findall(page.read_text("utf-8")))
]


@pytest.mark.parametrize(
    "page",
    [page if page.name in QUICK_PAGES else slow(page)[0] for page in WITH_EXAMPLES],
    ids=lambda page: page.name,
)
def test_examples_run(page, cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "profiles", tmp_path / "profiles")
    pixels = np.random.default_rng(0).integers(0, 256, (30, 40, 3), np.uint8)
    Image.fromarray(pixels).save(tmp_path / "photo.png")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(code, names)
        for piped, arguments in COMMAND.findall(code) if language == "sh" else ():
            outcome = cli(*shlex.split(arguments, comments=True), stdin=piped)
            assert outcome.code == 0, (arguments, outcome)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]+)#?([^)]*)\)", page.read_text("utf-8")
    ):
        path = page.parent / target
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_flag_is_documented():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    (commands,) = (action.choices for action in make_parser()._actions if action.choices)
    flags = {flag for parser in commands.values() for flag in parser._option_string_actions}
    assert {flag for flag in flags - {"-h"} if not re.search(rf"{flag}(?![\w-])", manual)} == set()


def test_every_public_name_exists_and_is_documented():
    reference = (ROOT / "docs/python.md").read_text("utf-8")
    for name in set(iccgen.__all__) - {"__version__"}:
        assert getattr(iccgen, name).__name__ == name
        assert f"`{name}" in reference
