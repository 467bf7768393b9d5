"""`iccgen build` for a scanner or camera."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

from iccgen.bake.input_profile import input_profile
from iccgen.bake.profile import ProfileText
from iccgen.base.errors import InputError
from iccgen.base.events import Note, Progress, Step
from iccgen.base.files import IN_MEMORY, write_files
from iccgen.base.types import PathLike
from iccgen.devices.loading import LoadedDevice, open_device
from iccgen.direct.recipe import Recipe
from iccgen.direct.recipe_inputs import reference_to, with_recipe
from iccgen.direct.settings import ProfileSettings
from iccgen.icc.profile import parse_profile, profile_bytes
from iccgen.quality.files.input_profile import verify_input_profile
from iccgen.quality.files.result import Result
from iccgen.quality.files.tables import QUICK_SAMPLES

_APPLY = ("grid", "forward_grid", "icc_version")


def _notes(loaded: LoadedDevice) -> tuple[str, ...]:
    model = loaded.input_model
    if model and model.exposure_varies and not model.keeps_balance:
        return ("the picture was not white balanced, so the profile holds for that setting alone",)
    return ()


def build_input(
    loaded: LoadedDevice,
    output: PathLike | None,
    settings: ProfileSettings,
    text: ProfileText,
    others: Mapping[str, bool],
    progress: Progress,
) -> Result:
    """`others` tells which further parameters of `build` were given. None applies here."""
    usual = asdict(ProfileSettings())
    changed = [name for name, value in asdict(settings).items() if value != usual[name]]
    refused = [name for name in changed if name not in _APPLY]
    refused += [name for name, is_given in others.items() if is_given]
    if refused:
        cause = f"does not apply to a {loaded.device.kind}'s profile"
        cure = "Leave it out. To convert pictures, make a link from the profile."
        raise InputError(cause, parameter=refused[0], cure=cure)
    progress(Step("bake", "Baking the tables", loaded.device.name))
    inputs = {"source": open_device("srgb"), "destination": loaded}
    recipe = Recipe(settings, {role: reference_to(item) for role, item in inputs.items()})
    data = profile_bytes(with_recipe(input_profile(loaded, settings, text), recipe, inputs))
    progress(Step("verify", "Verifying", output))
    written = parse_profile(data, str(output or IN_MEMORY))
    found = verify_input_profile(written, loaded, QUICK_SAMPLES)
    write_files({output: data} if output else {})
    return Result(
        Path(output) if output else None,
        found,
        recipe,
        written,
        destination=loaded,
        notes=Note.each(loaded.notes + _notes(loaded), loaded.device.name),
        warnings=loaded.warnings,
        data=data,
    )
