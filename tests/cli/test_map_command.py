import numpy as np
import pytest
from PIL import Image

from iccgen.mapping.methods import make_mapping
from tests.gamut.devices import any_lab, gamut_of
from tests.outside import ROOT


@pytest.mark.parametrize("spec", ["min-de", "rlc50:space=ipt", "gamma", "auto"])
def test_rows_go_through_the_direct_mapping(cli, spec):
    lab = any_lab(20)
    outcome = cli("map", "srgb", "--mapping", spec, "--source", "rec2020", stdin=lab)
    expected = make_mapping(spec, gamut_of("rec2020"), gamut_of("srgb"))(lab)
    assert outcome.rows == pytest.approx(expected, abs=1e-6)


def test_the_ink_limit_lightens_black_and_nothing_is_scaled(cli):
    press, rows = ROOT / "profiles/FOGRA39L.ti3", "0 0 0\n30 0 0\n"
    less, more = (
        cli("map", press, "--mapping", "min-de", "--ink-limit", n, stdin=rows).rows
        for n in (150, 320)
    )
    assert less[0, 0] > more[0, 0] + 1
    assert more[1].tolist() == [30, 0, 0]


def test_an_image_can_be_the_source_but_not_the_destination(cli, tmp_path):
    pixels = np.random.default_rng(0).integers(100, 160, (20, 20, 3), np.uint8)
    Image.fromarray(pixels).save(path := tmp_path / "dull.png")
    outcome = cli("map", "srgb", "--mapping", "gamma:focal=ild", "--source", path, stdin="55 20 10")
    assert outcome.rows.tolist() == [[55, 20, 10]]
    assert "must be a device" in cli("map", path, stdin="55 20 10").err


def test_bad_rows_and_specs_end_in_exit_2_and_no_rows_in_none(cli):
    assert "line 2" in cli("map", "srgb", "--mapping", "min-de", stdin="1 2 3\n4 5\n").err
    assert cli("map", "srgb", "--mapping", "nearest").code == 2
    outcome = cli("map", "srgb", "--mapping", "rlc50")
    assert (outcome.code, outcome.out) == (0, "")
