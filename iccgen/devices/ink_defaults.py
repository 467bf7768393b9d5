"""The ink settings of a CMYK device that the user says nothing about."""

import json
from contextlib import suppress

from iccgen.charts.chart import Chart
from iccgen.devices.inks.settings import DEFAULT_INK_LIMIT, Inking
from iccgen.devices.profiled import profile_ink_limit
from iccgen.icc.notes import RECIPE_NOTE, read_note
from iccgen.icc.profile import Profile


def _recorded(profile: Profile) -> Inking | None:
    """In the recipe of one of our profiles. A damaged one is for `verify` to complain of."""
    with suppress(ValueError, KeyError, TypeError, RecursionError):
        recipe = json.loads(read_note(profile, RECIPE_NOTE) or "")
        return Inking.from_json(recipe["inputs"]["destination"]["inking"])
    return None


def default_inking(chart: Chart | None, profile: Profile | None) -> tuple[Inking, str]:
    """From the device's chart, its profile, or both; and where the ink limit comes from."""
    if profile and (recorded := _recorded(profile)):
        return recorded, "as the profile was built"
    limits = {}
    if chart and chart.ink_limit and chart.ink_limit >= 100:
        limits["as the chart states"] = min(chart.ink_limit, 400)
    if profile and (measured := profile_ink_limit(profile)):
        limits["measured from the profile's tables"] = min(max(round(measured), 100), 400)
    if not limits:
        limits["the default"] = DEFAULT_INK_LIMIT
        if chart and (heaviest := round(100 * float(chart.device.sum(axis=1).max()), 1)) >= 100:
            limits["the most in any patch"] = heaviest
    origin = min(limits, key=limits.__getitem__)
    return Inking(float(limits[origin])), origin
