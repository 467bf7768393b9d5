import numpy as np
import pytest

from iccgen.base.errors import InputError
from iccgen.base.sampling import spread, spread_to_edges
from iccgen.color.lab import D65
from iccgen.devices.profiled import profile_device, profile_ink_limit
from iccgen.icc.profile import parse_profile
from tests.icc.engine import littlecms, small_profile
from tests.outside import shared


def real(name):
    path = shared(f"data/profiles/{name}.icc")
    return parse_profile(path.read_bytes(), str(path))


@pytest.mark.parametrize("name", ["sRGB_HP", "sRGB2014", "Apple_Display_P3", "sGrey-v4"])
def test_a_display_has_its_native_white_and_an_exact_inverse(name):
    device = profile_device(real(name))
    assert device.kind == "display"
    assert device.white_xyz == pytest.approx(D65, abs=1e-3)
    values = spread_to_edges(500, device.channels)
    assert device.exact_inverse(device.to_lab(values)) == pytest.approx(values, abs=1e-4)


def test_a_press_has_its_paper_white_and_ink_limit():
    profile = real("Coated_FOGRA39_CMYK")
    device = profile_device(profile)
    assert (device.name, device.kind) == ("Coated FOGRA39 (ISO 12647-2:2004)", "printer")
    assert device.white_xyz == pytest.approx([0.8448, 0.8762, 0.7457], abs=1e-3)
    data = shared("data/profiles/Coated_FOGRA39_CMYK.icc").read_bytes()
    inks = littlecms(data, spread(20000, 3) * [30, 40, 40] - [0, 20, 20], inverse=True)
    assert profile_ink_limit(profile) == pytest.approx(100 * np.max(inks.sum(axis=1)), abs=1.5)
    assert profile_ink_limit(real("Epson_P800_Premium_Glossy")) is None


def test_what_is_no_device_is_refused_by_name():
    with pytest.raises(InputError, match="abstract profiles describe no device"):
        profile_device(real("CX_Hue45_abst"))
    with pytest.raises(InputError, match="more than four inks"):
        profile_device(small_profile({}, space="7CLR"))
