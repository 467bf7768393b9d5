"""A build's inputs, named in its recipe and carried inside the profile that it writes."""

import base64
import zlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath

from iccgen.base.errors import InputError
from iccgen.base.limits import MAX_UNZIPPED_BYTES
from iccgen.charts.formats.write import chart_to_cgats
from iccgen.charts.read import parse_chart
from iccgen.color.spaces import STANDARD_SPACES
from iccgen.devices.identity import defining_data, identity, restored_profile
from iccgen.devices.loading import (
    LoadedDevice,
    load_chart,
    load_profile,
    load_update,
    open_device,
    with_inking,
)
from iccgen.direct.recipe import Recipe, Reference, parse_recipe
from iccgen.icc.notes import RECIPE_NOTE, read_note, with_note
from iccgen.icc.profile import Profile
from iccgen.icc.tags.text import decode_text, encode_text
from iccgen.icc.transform import TABLE_TAGS


def reference_to(loaded: LoadedDevice) -> Reference:
    if loaded.standard:
        return Reference("standard", loaded.standard, model=loaded.model)
    return Reference(
        "chart" if loaded.fit else "profile",
        PurePath(loaded.device.name).name,
        identity(loaded),
        loaded.model,
        loaded.device.inking,
    )


def describes(profile: Profile, reference: Reference) -> bool:
    """Whether a profile is that input, or was built from it."""
    if identity(load_profile(profile, profile.name)) == reference.digest:
        return True
    note = read_note(profile, RECIPE_NOTE)
    if not note:
        return False
    return parse_recipe(note, profile.name).inputs["destination"].digest == reference.digest


def with_recipe(profile: Profile, recipe: Recipe, inputs: Mapping[str, LoadedDevice]) -> Profile:
    """The profile with its recipe, and with the inputs that `verify` will need."""
    for role, loaded in inputs.items():
        # Other programs take `targ` to be what the profile describes, which a calibration undoes.
        described = role == "destination" and profile.device_class != "link"
        # Nor is an update's small chart a description of the whole device.
        if loaded.fit and described and not (loaded.correction or loaded.update):
            profile = profile.with_tags({"targ": encode_text(chart_to_cgats(loaded.fit.chart))})
        elif not loaded.standard:
            if loaded.chart:
                content = chart_to_cgats(loaded.chart).encode()
            else:
                content = defining_data(loaded, ("lumi",))  # calibration needs it; no colour does
            packed = base64.b64encode(zlib.compress(content)).decode("ascii")
            profile = with_note(profile, role, packed)
    checksums = {tag: zlib.crc32(profile.tags[tag]) for tag in TABLE_TAGS if tag in profile.tags}
    return with_note(profile, RECIPE_NOTE, replace(recipe, checksums=checksums).to_json())


def carried_input(
    role: str, reference: Reference, profile: Profile | None, earlier: Reference | None = None
) -> LoadedDevice | None:
    """The input in this role, if it is a standard space or the profile carries it.

    `earlier` is the device that it updates.
    """
    if reference.kind == "standard" and reference.name in STANDARD_SPACES:
        return open_device(reference.name, model=reference.model)
    if profile is None:
        return None
    try:
        if note := read_note(profile, role):
            data = zlib.decompressobj().decompress(base64.b64decode(note), MAX_UNZIPPED_BYTES)
        elif reference.kind == "chart" and role == "destination" and "targ" in profile.tags:
            data = profile.decode("targ", decode_text).encode()
        else:
            return None
        if earlier and (old := carried_input("earlier", earlier, profile)):
            loaded = load_update(old, parse_chart(data, reference.name), force=True)
        elif reference.kind == "chart":
            loaded = load_chart(parse_chart(data, reference.name), reference.model, force=True)
        else:
            loaded = load_profile(restored_profile(data, reference.name), reference.name)
            loaded = replace(loaded, model=reference.model)
    except (ValueError, TypeError, AttributeError, zlib.error) as error:
        raise InputError(
            f"the embedded {role} is damaged ({error})",
            file=profile.name,
            place="recipe",
            cure=f"Give the original with `{role}`.",
        ) from error
    return with_inking(loaded, reference.inking)
