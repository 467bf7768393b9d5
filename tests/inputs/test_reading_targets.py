"""`iccgen patches` on simulated pictures, and on a real one."""

import re

import numpy as np
import pytest
import tifffile
from PIL import Image

import iccgen
from iccgen.color.lab import xyz_to_lab
from iccgen.targets.reference import open_target
from tests.inputs.helpers import SIMULATED_IT8, colours, picture, read, reference
from tests.outside import shared, slow
from tools.simulate_inputs import captured

CC = "colorchecker24"


def assert_read(result, target):
    np.testing.assert_allclose(result.chart.device, captured(colours(target)), atol=1 / 255)
    np.testing.assert_array_equal(result.chart.xyz, colours(target))


@pytest.mark.parametrize("target", [CC, *slow("colorchecker-sg", "it8")])
@pytest.mark.parametrize("seed", [0, *slow(1, 2, 3)])
def test_a_rough_picture_reads_within_one_code(target, seed):
    chance = np.random.default_rng(seed)
    pose = {
        "degrees": 90 + 90 * seed + chance.uniform(-45, 45),
        "tilt": chance.uniform(-0.1, 0.1, 2),
    }
    flaws = {"blur": 1.2, "noise": 0.006, "specks": 80, "seed": seed}
    depth = (np.uint8, np.uint16)[seed % 2]
    pixels, corners = picture(target, depth=depth, width=1000, **pose, **flaws)
    assert_read(result := read(pixels, target), target)
    assert abs(result.corners - corners).max() < 2
    assert not result.warnings


def test_soft_dust_in_noise_does_not_shift_a_patch():
    pixels, _ = picture(CC, width=800, blur=2.5, noise=0.02, specks=2000)
    assert_read(read(pixels, CC), CC)


def test_noise_that_the_scale_cuts_off_does_not_lighten_a_dark_patch():
    rgb = captured(colours(CC))
    rgb[17, 0] = 0.002
    found = read(picture(CC, rgb, noise=0.02)[0], CC).chart.device
    np.testing.assert_allclose(found, rgb, atol=1 / 255)


@pytest.mark.parametrize("target", [CC, *slow("colorchecker-sg", "it8")])
def test_corners_may_be_rough_and_in_any_order_but_not_wrong(target):
    pixels, corners = picture(target, degrees=170, tilt=(0.08, 0))
    assert_read(read(pixels, target, corners=corners[[2, 0, 3, 1]] + 2), target)
    columns = {CC: 6, "colorchecker-sg": 14, "it8": 22}[target]
    step = (corners[[1, 1, 2, 2]] - corners[[0, 0, 3, 3]]) / (columns - 1)
    for moves in ([1, 0, 0, 1], [0.5, 0.5, 0.5, 0.5], [0, -1, -1, 0]):
        with pytest.raises(iccgen.InputError, match="between these corners does not match"):
            read(pixels, target, corners=corners + step * np.array(moves)[:, None])


@pytest.mark.slow
def test_a_slide_may_be_mirrored_and_its_grey_scale_cut_off():
    pixels, corners = picture("it8")
    assert_read(result := read(pixels[:, ::-1], "it8"), "it8")
    assert "mirrored" in result.notes[-1]
    result = read(pixels[: int(corners[2, 1]) + 25], "it8")
    assert len(result.chart.xyz) == 264 and "grey scale was not found" in result.warnings[0]


@pytest.mark.parametrize(
    ("shown", "asked"), [(CC, "colorchecker-sg"), *slow(("it8", CC), ("colorchecker-sg", "it8"))]
)
def test_another_target_is_refused(shown, asked):
    with pytest.raises(iccgen.InputError, match="is found in it"):
        read(picture(shown)[0], asked)


@pytest.mark.slow
def test_the_colorcheckers_colours_in_an_sg_are_read_only_from_their_corners():
    pixels, corners = picture("colorchecker-sg", width=1000)
    with pytest.raises(iccgen.InputError, match="a larger target than the ColorChecker"):
        read(pixels, CC)
    e2_to_j5 = corners[0] + (corners[2] - corners[0]) / [13, 9] * [[4, 1], [9, 1], [9, 4], [4, 4]]
    inner = captured(colours("colorchecker-sg")).reshape(10, 14, 3)[1:5, 4:10].reshape(-1, 3)
    np.testing.assert_allclose(read(pixels, CC, corners=e2_to_j5).chart.device, inner, atol=1 / 255)


@pytest.mark.parametrize(
    "pixels",
    [
        np.zeros((1, 1, 3), np.uint8),
        np.full((200, 300, 3), 255, np.uint8),
        np.random.default_rng(0).random((200, 300, 3)),
        picture(CC, np.random.default_rng(0).permutation(captured(colours(CC))))[0],
        picture(CC)[0][:, :560],
    ],
    ids=["one pixel", "blank", "noise", "shuffled", "cropped"],
)
def test_a_picture_without_the_target_is_refused(pixels):
    with pytest.raises(iccgen.InputError, match="is found in it"):
        read(pixels, CC)


@pytest.mark.parametrize("target", [CC, *slow("it8")])
def test_a_negative_is_refused_by_name(target):
    rgb = 0.2 * captured(colours(target)) ** -0.5 * [1, 0.7, 0.5]
    with pytest.raises(iccgen.InputError, match="colour negative"):
        read(picture(target, rgb)[0], target)


def test_faults_of_the_picture_are_named():
    def warnings(rgb=None, **settings):
        return " ".join(read(picture(CC, rgb, **settings)[0], CC).warnings)

    assert "Clipped at an end of the scale: D1." in warnings(captured(colours(CC), level=1.1))
    assert "light is uneven" in warnings(falloff=0.15)
    assert "Dark patches are too light" in warnings(captured(colours(CC), flare=0.04))
    rgb = captured(colours(CC))
    rgb[9] = (rgb[9] ** 2.2 + 0.1) ** (1 / 2.2)
    assert "glare: B4." in warnings(rgb)


@pytest.mark.slow
def test_the_real_passport(cli, tmp_path):
    photo, chart = shared("data/input/passport-photo-strobe.png"), tmp_path / "a.ti3"
    flags = ["--target", CC, "-o", chart, "--overlay", tmp_path / "a.png", "--json"]
    found = cli("patches", photo, *flags).json
    corners = [[189, 120], [390, 128], [393, 200], [177, 192]]
    np.testing.assert_allclose(found["corners"], corners, atol=3)
    pixels, values = np.array(Image.open(photo).convert("RGB")), iccgen.read_chart(chart).device
    for (x, y), patch in zip(corners, [0, 5, 23, 18], strict=True):
        middle = np.median(pixels[y - 3 : y + 4, x - 4 : x + 5], axis=(0, 1))
        np.testing.assert_allclose(255 * values[patch], middle, atol=2)
    assert (np.array(Image.open(tmp_path / "a.png")) == [0, 255, 0]).all(axis=2).sum() > 2000
    assert cli("build", chart, "-o", tmp_path / "a.icc").code == 0


def test_the_embedded_profile_is_ignored_and_a_refusal_writes_nothing(cli, tmp_path):
    pixels, corners = picture(CC, depth=np.uint16)
    profile = shared("data/profiles/AdobeRGB.icc").read_bytes()
    tifffile.imwrite(image := tmp_path / "a.tif", pixels, photometric="rgb", iccprofile=profile)
    command = ["patches", image, "--target", CC, "-o", tmp_path / "a.ti3", "--corners"]
    for wrong, cause in (("1,2,3", "eight numbers"), ("1,1,9,1,9,9,1,9000", "outside the picture")):
        assert cause in cli(*command, wrong).err
    assert list(tmp_path.iterdir()) == [image]
    assert cli(*command, ",".join(map(str, corners.ravel()))).code == 0
    found = iccgen.read_chart(tmp_path / "a.ti3").device
    np.testing.assert_allclose(found, captured(colours(CC)), atol=1e-4)


def cxf(names, lab):
    patches = "".join(
        f'<Object ObjectType="Standard" Name="{name}" Id="c{n}"><ColorValues><ColorCIELab>'
        f"<L>{L}</L><A>{a}</A><B>{b}</B></ColorCIELab></ColorValues></Object>"
        for n, (name, (L, a, b)) in enumerate(zip(names, lab, strict=True))
    )
    space = "http://colorexchangeformat.com/CxF3-core"
    body = f"<Resources><ObjectCollection>{patches}</ObjectCollection></Resources>"
    return f'<CxF xmlns="{space}">{body}</CxF>'


def cgats(names, lab):
    rows = "".join(f"{name} {L} {a} {b}\n" for name, (L, a, b) in zip(names, lab, strict=True))
    fields = "BEGIN_DATA_FORMAT\nSAMPLE_NAME LAB_L LAB_A LAB_B\nEND_DATA_FORMAT"
    return f"CGATS.17\n{fields}\nBEGIN_DATA\n{rows}END_DATA\n"


@pytest.mark.parametrize("form", [cxf, cgats])
def test_a_reference_may_letter_its_columns_and_be_in_any_order(tmp_path, form):
    names = np.array([f"{column}{row:02}" for row in range(1, 5) for column in "ABCDEF"])
    lab, order = xyz_to_lab(colours(CC)), np.argsort(names)
    (tmp_path / "colours").write_text(form(names[order], lab[order]))
    found = iccgen.read_patches(picture(CC)[0], None, target=CC, reference=tmp_path / "colours")
    np.testing.assert_allclose(found.chart.lab, lab, atol=1e-6)
    np.testing.assert_allclose(found.chart.device, captured(colours(CC)), atol=1 / 255)


def test_the_reference_must_be_the_targets():
    pixels = picture(CC)[0]
    with pytest.raises(iccgen.InputError, match="is needed for the IT8"):
        iccgen.read_patches(pixels, None, target="it8")
    with pytest.raises(iccgen.InputError, match="288 patches are not the 24"):
        iccgen.read_patches(pixels, None, target=CC, reference=reference("it8"))
    older = iccgen.read_patches(pixels, None, target=CC, reference="before-2014").chart
    np.testing.assert_allclose(older.lab[0], [37.986, 13.555, 14.059], atol=0.02)


def test_uneven_light_is_told_as_the_share_that_is_lost():
    light = np.tile(np.geomspace(1, 0.7, 6), 4)[:, None]
    found = read(picture(CC, captured(colours(CC) * light))[0], CC)
    lost = re.search(r"uneven: (\d+)% less", " ".join(found.warnings))[1]
    assert int(lost) == pytest.approx(30, abs=4)


def test_a_mirrored_it8_is_read_with_its_grey_scale():
    xyz = open_target("it8", SIMULATED_IT8).xyz
    pixels, _ = picture("it8", captured(xyz), degrees=185)
    found = iccgen.read_patches(pixels[:, ::-1], None, target="it8", reference=SIMULATED_IT8)
    np.testing.assert_allclose(found.chart.device, captured(xyz), atol=1 / 255)
    assert (len(xyz), found.warnings) == (288, ())
    assert "mirrored" in found.notes[-1]
