"""Many tests work on the same few devices. Slow, pure steps are done once for equal inputs.

That they are pure is tested in whole processes, in cli/test_build_command.py.
"""

import hashlib
from collections import OrderedDict
from dataclasses import replace

import numpy as np

from iccgen.bake.inverse_table import InverseTable
from iccgen.base.lazy import locked_cached_property
from iccgen.devices import loading
from iccgen.devices.device import Device
from iccgen.gamut import device as gamuts
from iccgen.mapping.auto import mapping

_PROBES = np.random.default_rng(0).uniform(-0.1, 1.1, (500, 4)).clip(0, 1)


def _digest(*parts):
    found = hashlib.sha256()
    for part in parts:
        found.update(part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode())
    return found.digest()


def _remembered(function, key, most):
    results = OrderedDict()

    def remembering(*values, **keywords):
        digest = key(*values, **keywords)
        found = results.pop(digest) if digest in results else function(*values, **keywords)
        results[digest] = found
        if len(results) > most:
            results.popitem(last=False)
        return found

    return remembering


def _of_chart(chart, model, *, force, progress):
    labels = chart.space, chart.kind, chart.ids, chart.locations
    return _digest(chart.device, chart.xyz, labels, model, force)


def _of_device(device):
    colours = device.to_lab(_PROBES[:, : device.channels])
    kind = device.space, device.kind, type(device.forward), bool(device.exact_inverse)
    return _digest(colours, kind, device.inking)


def _of_gamut(gamut):
    device = gamut.device and _of_device(gamut.device)
    return _digest(gamut.vertices, gamut.white, gamut.black, gamut.colors, device)


def _of_mapping(source, destination, intent):
    return _digest(_of_gamut(source), _of_gamut(destination), intent)


def _of_table(table):
    rendering, nodes = table.direct.rendering, table.layout.node_colours()
    mapped = _of_mapping(rendering.source, rendering.destination, rendering.intent)
    values = table.direct(nodes[:: len(nodes) // 100 + 1]).linearised
    return _digest(mapped, nodes, values, table.encoding.codes(values))


def remember_slow_steps(patch):
    fit_chart = _remembered(loading.fit_chart, _of_chart, 200)
    patch.setattr(
        loading,
        "fit_chart",
        lambda chart, *rest, **named: replace(fit_chart(chart, *rest, **named), chart=chart),
    )
    patch.setattr(gamuts, "_cube_faces", _remembered(gamuts._cube_faces, _of_device, 40))
    patch.setattr(gamuts, "outer_envelope", _remembered(gamuts.outer_envelope, _digest, 20))
    patch.setattr(mapping, "_solver", _remembered(mapping._solver, _of_mapping, 60))
    patch.setattr(InverseTable, "bake", _remembered(InverseTable.bake, _of_table, 200))
    for name in ("greys", "sampled", "inverse"):
        part = locked_cached_property(_remembered(vars(Device)[name].func, _of_device, 20))
        part.__set_name__(Device, name)
        patch.setattr(Device, name, part)
