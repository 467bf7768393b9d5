"""`iccgen chart` for a device that is known already."""

from iccgen.base.errors import InputError
from iccgen.base.events import Note, Progress, Step
from iccgen.base.types import Array
from iccgen.charts.patch_sets.choose import checked_limit, target_space
from iccgen.color.device_types import device_phrase
from iccgen.devices.loading import DeviceLike, open_device
from iccgen.devices.update.design import patches_for_gaps, patches_for_update
from iccgen.jobs.parameters.chart import MOST_FOR_UPDATE, USUAL_PATCHES

_FEWEST = 12


def patches_for(
    item: DeviceLike,
    target: str,
    patches: int | None,
    purpose: str | None,
    ink_limit: float | None,
    progress: Progress,
) -> tuple[Array, float | None, list[str]]:
    """Device values, their ink limit, and what was assumed."""
    space = target_space(target)
    checked_limit(space, ink_limit)
    if patches is not None and patches < _FEWEST:
        raise InputError(f"must be {_FEWEST} or more, not {patches}", parameter="patches")
    loaded = open_device(item, ink_limit=ink_limit, refit=purpose == "extend", progress=progress)
    device, fit, notes = loaded.device, loaded.fit, list(loaded.notes)
    if (device.space, device.kind) != (space, target.rpartition("-")[2]):
        cause = (
            f"is {device_phrase(device.space, device.kind)}, but the chart asked for is {target}"
        )
        raise InputError(cause, file=device.name)
    if purpose is None:
        is_small = patches is not None and patches <= MOST_FOR_UPDATE
        purpose = "extend" if fit and not is_small else "update"
        aim = "add to its chart" if purpose == "extend" else "show how it has changed"
        text = f"{device.name}: the patches are chosen to {aim} (`purpose` changes it)"
        notes.append(Note(text, device.name))
    count = patches or USUAL_PATCHES[purpose]
    limit = device.inking.total_limit if device.inking else None
    progress(Step("choose", "Choosing the patches", device.name))
    if purpose == "update":
        return patches_for_update(device, count, limit), limit, notes
    if not (fit and fit.process):
        raise InputError("has no chart to extend", file=device.name, cure="Use `purpose='update'`.")
    return patches_for_gaps(device, fit, count, limit), limit, notes
