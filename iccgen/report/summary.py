"""A result in a user's words: the device, what is wrong, and what to do next."""

from collections.abc import Iterable, Mapping

import numpy as np

from iccgen.color.lab import xyz_to_lab
from iccgen.gamut.compare import share_inside
from iccgen.gamut.display_facts import coverage_of
from iccgen.quality.check import Check
from iccgen.quality.files.result import Result
from iccgen.quality.readings.result import CheckResult

_VISIBILITY = (
    (0.5, "too little to see"),
    (1.0, "hard to see even side by side"),
    (2.0, "visible side by side"),
    (np.inf, "plainly visible"),
)


def error_in_words(error: float) -> str:
    seen = next(words for most, words in _VISIBILITY if not error > most)
    return f"ΔE00 {error:.2f} on average, {seen}"


def share_in_words(fraction: float) -> str:
    """Never rounded up to all, or down to nothing."""
    if 0.995 <= fraction < 0.9995 or 0.0005 <= fraction < 0.005:
        return f"{fraction:.1%}"
    return f"{fraction:.0%}"


def base_name(name: str) -> str:
    return name.replace("\\", "/").rpartition("/")[2]


def kind_of_file(result: Result) -> str:
    if result.profile is None:
        return "LUT"
    return "device link" if result.profile.device_class == "link" else "profile"


def _device(result: Result) -> str:
    if (loaded := result.destination) is None:
        return "not known"
    device = loaded.device
    if loaded.standard:
        return f"{device.name}, a standard space"
    is_unsure = loaded.is_input_profile and not device.traits.exposure_varies
    kind = "scanner or camera" if is_unsure else device.kind
    what = f"{'grey' if device.colour_space.is_grey else device.space} {kind}"
    if loaded.correction:
        what += ", calibrated"
    if loaded.earlier and loaded.new_chart:
        new = f"{len(loaded.new_chart.device)} patches in {base_name(device.name)}"
        return f"{what}, from {base_name(loaded.earlier.device.name)} and {new}"
    if loaded.fit:
        return f"{what}, from {len(loaded.fit.chart.device)} patches in {base_name(device.name)}"
    if result.recipe is None and result.lut is None:
        return f"{what}, as another program profiled it"
    return f"{what}, from {base_name(device.name)}"


def _white_and_black(result: Result) -> dict[str, str]:
    if result.display:
        words = result.display.in_words()
        return {"White": words["White"], "Black": words["Black"]}
    if (loaded := result.destination) and (model := loaded.input_model) and loaded.chart:
        level = f"the target reaches {loaded.chart.device.max():.0%} of full scale"
        return {"Values": f"{model.base.family.name}; {level}"}
    device = result.gamut and result.gamut.device
    if not (result.gamut and device) or device.traits.emits_light or device.traits.is_input:
        return {}
    paper = "L* {:.1f}, a* {:.1f}, b* {:.1f}".format(*xyz_to_lab(device.white_xyz).round(1) + 0.0)
    black = f"L* {result.gamut.black[0]:.1f}, with the paper at 100"
    ink = f"; ink limit {device.inking.total_limit:g}%" if device.inking else ""
    return {"Paper": paper, "Black": black + ink}


def _gamut(result: Result) -> dict[str, str]:
    gamut, source = result.gamut, result.source_gamut
    if not (gamut and source) or (gamut.device and gamut.device.colour_space.is_grey):
        return {}
    if source.device and source.device.colour_space.is_trichromatic:
        share = coverage_of(gamut, source.device)
    else:
        share = share_inside(source, gamut, 48)
    name = base_name(source.device.name) if source.device else "the image's colours"
    return {"Gamut": f"covers {share_in_words(share)} of {name}"}


def device_facts(result: Result) -> dict[str, str]:
    """Short texts by label."""
    facts = {"Device": _device(result)}
    if result.link and result.link.printer:
        facts["Proof of"] = base_name(result.link.printer.name)
    facts |= _white_and_black(result) | _gamut(result)
    if result.destination and (fit := result.destination.fit):
        errors = np.delete(fit.cross_validated_errors, list(fit.outliers))
        facts["Error"] = error_in_words(float(errors.mean()))
    if result.destination and (update := result.destination.update):
        facts.pop("Error")
        both = f"ΔE00 {update.before:.2f} before and {update.after:.2f} after, cross-validated"
        facts["Update"] = {
            "changed": both,
            "joined": f"{both}. The device is steady, so both charts are used as one",
            "unchanged": (
                f"the patches show no clear change (ΔE00 {update.before:.2f}), so none is made"
            ),
        }[update.method]
    for check in result.verification.checks:
        if check.name == "chart":
            facts["Readings"] = f"differ by {error_in_words(check.value)}"
    return facts


def _light_in_words(facts: Mapping[str, float | None], prefix: str) -> str:
    forms = {"cct": "{} K", "luminance": "{:.4g} cd/m²", "black": "black {:.3f} cd/m²"}
    forms["contrast"] = "contrast {}:1"
    return ", ".join(
        form.format(facts[prefix + key]) for key, form in forms.items() if facts[prefix + key]
    )


def check_facts(result: CheckResult) -> dict[str, str]:
    """Short texts by label."""
    facts = {
        "Readings": f"{len(result.errors)} patches in {base_name(result.chart.name)}",
        "Reference": base_name(result.reference),
    }
    for label, prefix in (("Readings", ""), ("Reference", "aim_")):
        if result.white and (light := _light_in_words(result.white, prefix)):
            facts[label] += f": {light}"
    return facts


def symptoms(checks: Iterable[Check]) -> list[str]:
    """What these checks mean to a user, with what may help, and each only once."""
    found: dict[str, str] = {}
    for check in checks:
        found.setdefault(check.symptom or check.text, check.advice)
    return [
        f"{symptom}. {advice}." if advice else f"{symptom}." for symptom, advice in found.items()
    ]


def next_step(result: Result) -> str:
    """How to put the file to use."""
    kind, loaded = kind_of_file(result), result.destination
    if not result.passed:
        return f"Do not use this {kind} until that is put right."
    if kind == "LUT":
        return "Load it in your grading program, player or LUT box."
    if kind == "device link" or loaded is None:
        return "Load it in your RIP or editor, or apply it to images."
    if loaded.device.traits.is_input:
        return "Assign it to pictures that were made with the target's settings."
    if loaded.standard:
        return "Install it, and choose it in your editor."
    if loaded.device.traits.emits_light:
        curves = "" if loaded.calibration is None else ", with its calibration loaded"
        return f"Set it as the display's profile in your system{curves}."
    if loaded.device.inking:
        return "Choose it as the output profile in your RIP or layout program."
    return "Install it, and print with it under the chart's driver settings."
