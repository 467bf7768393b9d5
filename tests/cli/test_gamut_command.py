import base64
import json
import struct

import numpy as np
import pytest
from PIL import Image

from iccgen.gamut.boundaries import METHODS
from iccgen.gamut.mesh import signed_volume
from tests.outside import ROOT, slow

CHART, PRESS = ROOT / "profiles/simulated-inkjet.ti3", ROOT / "profiles/FOGRA39L.ti3"


def test_one_gamut_and_two(cli):
    alone, both = (
        cli("gamut", "srgb", "--json").json,
        cli("gamut", "srgb", "adobe-rgb", "--json").json,
    )
    assert alone["volume"] == both["volume"] == pytest.approx(833_100, rel=0.002)
    assert "mismatch" not in alone
    assert both["coverage"] == pytest.approx(833_100 / 1_208_900, abs=0.002)
    assert both["mismatch"] == pytest.approx(1 - both["coverage"], abs=0.002)
    assert "sRGB covers 68.9% of Adobe RGB" in cli("gamut", "srgb", "adobe-rgb").out


@pytest.mark.parametrize("method", METHODS)
def test_every_method_on_a_charts_patches(cli, method):
    outcome = cli("gamut", CHART, "--method", method, "--json")
    assert "Fitting" not in outcome.err
    assert 2e5 < outcome.json["volume"] < 1.5e6


@pytest.mark.slow
def test_less_ink_makes_a_smaller_gamut(cli):
    less, more = (cli("gamut", PRESS, "--ink-limit", n, "--json").json for n in (180, 320))
    assert less["volume"] < 0.95 * more["volume"]
    assert less["black"][0] > more["black"][0]


@pytest.mark.parametrize("color", [(200, 30, 30), *slow([128, 128, 128])])
def test_a_one_colour_image_is_recognised_by_content(cli, tmp_path, color):
    Image.new("RGB", (8, 8), tuple(color)).save(path := tmp_path / "flat.dat", "PNG")
    found = cli("gamut", path, "srgb", "--json").json
    assert (found["volume"], found["covered"]) == pytest.approx((0, 1), abs=1e-6)
    assert cli("gamut", "srgb", path).code == 0
    assert "needs a device" in cli("gamut", path, "--method", "faces").err


def test_outlines(cli):
    level, leaf = cli("gamut", "srgb", "--lightness", 50, "--hue", 90, "--json").json["outlines"]
    assert {point[0] for point in level["paths"][0]} == {50}
    assert {point[1] for point in leaf["paths"][0]} == {0}
    assert "outline at lightness 120: none" in cli("gamut", "srgb", "--lightness", 120).out


def read_ply(data):
    header, body = data.split(b"end_header\n", 1)
    count = int(header.split(b"element vertex ")[1].split()[0])
    vertices = np.frombuffer(body, "3<f4,3u1", count)["f0"]
    return vertices, np.frombuffer(body[15 * count :], "u1,3<i4")["f1"]


def read_gltf(data):
    if data[:4] == b"glTF":
        version, total, size = struct.unpack_from("<3I", data, 4)
        assert (version, total, size % 4) == (2, len(data), 0)
        scene, buffer = json.loads(data[20 : 20 + size]), data[28 + size :]
    else:
        scene = json.loads(data)
        buffer = base64.b64decode(scene["buffers"][0]["uri"].partition(",")[2])
    assert len(buffer) == scene["buffers"][0]["byteLength"]

    def array(number, kind, width):
        accessor = scene["accessors"][number]
        offset = scene["bufferViews"][accessor["bufferView"]]["byteOffset"]
        return np.frombuffer(buffer, kind, width * accessor["count"], offset).reshape(-1, 3)

    (primitive,) = scene["meshes"][0]["primitives"]
    return array(primitive["attributes"]["POSITION"], "<f4", 3), array(
        primitive["indices"], "<u4", 1
    )


@pytest.mark.parametrize(("suffix", "up"), [("ply", 2), ("gltf", 1), ("GLB", 1)])
def test_exported_meshes_face_outward_with_lightness_up(cli, tmp_path, suffix, up):
    volume = cli("gamut", "srgb", "-o", path := tmp_path / f"srgb.{suffix}", "--json").json[
        "volume"
    ]
    vertices, triangles = (read_ply if suffix == "ply" else read_gltf)(path.read_bytes())
    assert signed_volume(vertices.astype(float), triangles) == pytest.approx(volume)
    assert np.ptp(vertices[:, up]) == pytest.approx(100)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["srgb", "--method", "hul"], "Did you mean hull"),
        (["srgb", "--method", "hull:gamma=1"], "takes no settings"),
        (["srgb", "--other-method", "hull"], "no second gamut"),
        (["srgb", "-o", "mesh.obj"], ".ply, .gltf or .glb"),
        (["srgb", "--hue", "nan"], "finite"),
        (["srgb", "--ink-limit", "300"], "for CMYK"),
        ([PRESS, "--method", "hull", "--ink-limit", "300"], "measured patches"),
        ([CHART, "--report", CHART], "never overwritten"),
        (["missing.icc"], "cannot be read"),
    ],
)
def test_bad_usage_is_explained(cli, arguments, message):
    outcome = cli("gamut", *arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


def test_cusps_are_printed_and_given_as_lightness_chroma_and_hue(cli):
    cusps = cli("gamut", "srgb", "--json").json["cusps"]
    assert cusps[4] == pytest.approx([54.3, 106.8, 40], abs=1.5)  # red is at 41°
    rows = [line.split() for line in cli("gamut", "srgb").out.splitlines()]
    assert rows[2] == ["lightness", "0.0", "to", "100.0"]
    for label, column, row in zip(("hue", "L*", "C*"), (2, 0, 1), rows[3:], strict=True):
        assert row[-13:] == [label, *(f"{cusp[column]:.0f}" for cusp in cusps[::3])]


def test_a_plys_vertices_are_a_b_and_lightness_in_their_own_colours(cli, tmp_path):
    cli("gamut", "srgb", "-o", tmp_path / "a.ply")
    data = (tmp_path / "a.ply").read_bytes()
    places = read_ply(data)[0]
    codes = np.frombuffer(data.split(b"end_header\n", 1)[1], "3<f4,3u1", len(places))["f1"]
    red = np.linalg.norm(places - [80.81, 69.89, 54.29], axis=1)
    assert red.min() < 0.05 and codes[red.argmin()].tolist() == [255, 0, 0]
