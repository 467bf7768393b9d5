"""Profiles of simulated devices with faults, judged on the devices themselves. No outside files."""

import numpy as np
import pytest
from scipy.ndimage import median_filter

import iccgen
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import scale_black
from iccgen.devices.device import Device
from iccgen.devices.diagnosis import diagnose
from iccgen.icc.black import profile_pcs_black
from tests.imperfect_devices import IMPERFECT
from tests.outside import slow

DIAGNOSES = {
    "clipping": "red stops rising at 90% and green at 95%. Lower the contrast",
    "crushed": "crushes shadows",
    "oversaturated": "The profile keeps out of those parts",
    "white-segment": "brighter than red, green and blue together",
    "over-inked": "the printer is over-inked",
    "toner": "black ink alone",
}
QUICK = ("clipping", "over-inked")
SRGB = iccgen.open_device("srgb").device


@pytest.fixture(scope="module", params=[*QUICK, *slow(*sorted(IMPERFECT.keys() - QUICK))])
def built(request, tmp_path_factory):
    device = IMPERFECT[request.param]
    return device, iccgen.build(device.chart(), tmp_path_factory.mktemp("faulty") / "a.icc")


def perceptual_values(result, rgb):
    pcs = scale_black(
        SRGB.to_lab(rgb.reshape(-1, 3)), np.zeros(3), profile_pcs_black(result.profile)
    )
    return iccgen.lookup(result.path, pcs, inverse=True, intent="perceptual")


def test_the_verdict_is_good_and_no_reading_is_dropped(built):
    assert built[1].verdict == "good"
    assert not built[1].destination.fit.outliers


def test_the_fault_is_named_and_none_is_invented(built):
    device, result = built
    said = [text for text in result.notes + result.warnings if "ink limit 300%" not in text]
    if device.name in DIAGNOSES:
        assert any(DIAGNOSES[device.name] in text for text in said)
    else:
        assert not said


def test_the_forward_table_tells_the_truth_along_the_greys(built):
    device, result = built
    values = np.outer(np.linspace(0, 1, 65), np.ones(len(device.space)))
    if device.space == "CMYK":
        values[:, :3] /= 2
    misses = iccgen.lookup(result.path, values)[:, 0] - device.lab(values)[:, 0]
    assert abs(misses).max() < 1.0


def test_colours_that_the_device_has_are_shown(built):
    device, result = built
    values = np.random.default_rng(0).uniform(-0.1, 1.1, (4000, len(device.space))).clip(0, 1)
    wanted = device.lab(values[values.sum(axis=1) <= 3])
    errors = delta_e_2000(device.lab(iccgen.lookup(result.path, wanted, inverse=True)), wanted)
    assert np.percentile(errors, 99) < 1.5
    assert errors.max() < 4


def test_greys_are_neutral_distinct_and_free_of_hooks(built):
    device, result = built
    values = perceptual_values(result, np.linspace([0, 0, 0], [1, 1, 1], 256))
    lab = device.lab(values)
    assert (np.maximum.accumulate(lab[:, 0]) - lab[:, 0]).max() < 0.2
    assert (lab[24:, 0] - lab[20:-4, 0]).min() > 0.5
    assert np.hypot(*lab[lab[:, 0] > lab[0, 0] + 6, 1:].T).max() < 1.2
    calm = median_filter(values, (25, 1), mode="nearest")
    assert delta_e_2000(device.lab(calm), lab).max() < 0.3


def test_gradients_neither_jump_nor_ripple(built):
    device, result = built
    ends = np.random.default_rng(1).uniform(-0.2, 1.2, (2, 60, 3)).clip(0, 1)
    rgb = np.linspace(*ends, 100, axis=1)
    values = perceptual_values(result, rgb).reshape(60, 100, -1)
    calm = median_filter(values, (1, 11, 1), mode="nearest")
    lab, calm = (device.lab(v.reshape(6000, -1)).reshape(rgb.shape) for v in (values, calm))
    steps, source = (delta_e_2000(c[:, 1:], c[:, :-1]) for c in (lab, SRGB.to_lab(rgb)))
    assert delta_e_2000(lab, calm).max() < 1
    assert (steps - 1.5 * source).max() < 1


@pytest.mark.parametrize("name", sorted(IMPERFECT.keys() - QUICK))
def test_the_true_device_gets_its_diagnosis_and_no_other(name):
    true = IMPERFECT[name]
    found = diagnose(Device(name, true.space, true.kind, true.lab, true.white_xyz))
    said = " ".join(found.notes + found.warnings)
    assert DIAGNOSES[name] in said if name in DIAGNOSES else not said
