"""A gamut as a coloured mesh for 3D programs."""

import base64
import json
import struct
from collections.abc import Callable
from pathlib import PurePath
from typing import Any

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.types import PathLike
from iccgen.color.spaces import SRGB_TRANSFER
from iccgen.devices.standard import standard_device
from iccgen.gamut.mesh import Gamut

_FLOAT, _UNSIGNED, _VERTEX_DATA, _INDEX_DATA = 5126, 5125, 34962, 34963  # glTF's names for them


def _ply(gamut: Gamut) -> bytes:
    """Binary PLY with x = a*, y = b*, z = L*."""
    vertices = np.empty(len(gamut.vertices), [("position", "<f4", 3), ("color", "u1", 3)])
    vertices["position"] = gamut.vertices[:, [1, 2, 0]]
    vertices["color"] = np.rint(255 * standard_device("srgb").from_relative_lab(gamut.vertices))
    faces = np.empty(len(gamut.triangles), [("count", "u1"), ("corners", "<i4", 3)])
    faces["count"], faces["corners"] = 3, gamut.triangles
    header = [
        "ply",
        "format binary_little_endian 1.0",
        "comment x is a*, y is b*, z is L* (CIELAB, D50, media-relative)",
        f"element vertex {len(vertices)}",
        *(f"property float {name}" for name in "xyz"),
        *(f"property uchar {name}" for name in ("red", "green", "blue")),
        f"element face {len(faces)}",
        "property list uchar int vertex_indices",
        "end_header\n",
    ]
    return "\n".join(header).encode() + vertices.tobytes() + faces.tobytes()


def _scene(gamut: Gamut) -> tuple[dict[str, Any], bytes]:
    """glTF's y is up, so x = a*, y = L*, z = −b*. Its vertex colours are linear."""
    positions = (gamut.vertices[:, [1, 0, 2]] * [1, 1, -1]).astype("<f4")
    colors = SRGB_TRANSFER.to_light(standard_device("srgb").from_relative_lab(gamut.vertices))
    parts = [positions, np.clip(colors, 0, 1).astype("<f4"), gamut.triangles.astype("<u4")]
    starts = np.cumsum([0, *(part.nbytes for part in parts)]).tolist()
    vectors = {"componentType": _FLOAT, "count": len(positions), "type": "VEC3"}
    bounds = {"min": positions.min(axis=0).tolist(), "max": positions.max(axis=0).tolist()}
    primitive = {"attributes": {"POSITION": 0, "COLOR_0": 1}, "indices": 2, "material": 0}
    scene = {
        "asset": {"version": "2.0", "generator": "iccgen"},
        "extensionsUsed": ["KHR_materials_unlit"],
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0, "name": "gamut"}],
        "meshes": [{"primitives": [primitive]}],
        "materials": [
            {
                "pbrMetallicRoughness": {"metallicFactor": 0},
                "extensions": {"KHR_materials_unlit": {}},
            }
        ],
        "accessors": [
            {"bufferView": 0, **vectors, **bounds},
            {"bufferView": 1, **vectors},
            {"bufferView": 2, "componentType": _UNSIGNED, "count": parts[2].size, "type": "SCALAR"},
        ],
        "bufferViews": [
            {"buffer": 0, "byteOffset": starts[n], "byteLength": parts[n].nbytes, "target": target}
            for n, target in enumerate((_VERTEX_DATA, _VERTEX_DATA, _INDEX_DATA))
        ],
        "buffers": [{"byteLength": starts[-1]}],
    }
    return scene, b"".join(part.tobytes() for part in parts)


def _gltf(gamut: Gamut) -> bytes:
    scene, data = _scene(gamut)
    encoded = base64.b64encode(data).decode()
    scene["buffers"][0]["uri"] = f"data:application/octet-stream;base64,{encoded}"
    return json.dumps(scene).encode()


def _glb(gamut: Gamut) -> bytes:
    scene, data = _scene(gamut)
    text = json.dumps(scene).encode()
    text += b" " * (-len(text) % 4)
    body = struct.pack("<I4s", len(text), b"JSON") + text
    body += struct.pack("<I4s", len(data), b"BIN\0") + data
    return struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body


def mesh_encoder(path: PathLike) -> Callable[[Gamut], bytes]:
    """The writer for the format that a file's name asks for."""
    encoders = {".ply": _ply, ".gltf": _gltf, ".glb": _glb}
    if (encoder := encoders.get(PurePath(path).suffix.lower())) is None:
        raise InputError("is not named as a mesh", file=path, cure="End it in .ply, .gltf or .glb.")
    return encoder
