import colour
import numpy as np
import pytest

from iccgen.base.errors import InputError
from iccgen.color.spectra import emission_to_xyz, illuminant_xyz, reflectance_to_xyz

OBSERVERS = {
    "2": "CIE 1931 2 Degree Standard Observer",
    "10": "CIE 1964 10 Degree Standard Observer",
}


@pytest.mark.parametrize(
    ("illuminant", "observer", "white"),  # ASTM E308, table 5
    [
        ("D50", "2", (96.422, 100, 82.521)),
        ("D65", "10", (94.811, 100, 107.304)),
        ("a", "2", (109.850, 100, 35.585)),
    ],
)
def test_whites_are_the_published_ones(illuminant, observer, white):
    np.testing.assert_allclose(100 * illuminant_xyz(illuminant, observer), white, atol=0.025)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("illuminant", "observer"), [("D50", "2"), ("D65", "10"), ("FL11", "2")])
def test_reflectance_agrees_with_astm_e308(illuminant, observer):
    for sample in list(colour.SDS_COLOURCHECKERS["BabelColor Average"].values())[::5]:
        cmfs, light = colour.MSDS_CMFS[OBSERVERS[observer]], colour.SDS_ILLUMINANTS[illuminant]
        ours = reflectance_to_xyz(sample.wavelengths, sample.values, illuminant, observer)
        np.testing.assert_allclose(100 * ours, colour.sd_to_XYZ(sample, cmfs, light), atol=0.05)


def test_band_spacing_does_not_matter():
    def xyz(bands):
        return reflectance_to_xyz(bands, 0.5 + 0.4 * np.sin(bands / 45))

    fine = np.linspace(380, 740, 361)
    for bands in (fine[::20], np.linspace(380, 740, 109), 380 + 360 * np.linspace(0, 1, 60) ** 1.3):
        np.testing.assert_allclose(xyz(bands), xyz(fine), atol=2e-4)


def test_one_watt_at_555_nm_is_683_lumens():
    bands = np.arange(380.0, 781)
    assert emission_to_xyz(bands, 1.0 * (bands == 555))[1] == pytest.approx(683, rel=1e-3)


def test_an_unknown_illuminant_is_refused():
    with pytest.raises(InputError, match="unknown illuminant 'D5O'"):
        illuminant_xyz("D5O")
