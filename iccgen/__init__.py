"""Verified ICC v4 profiles and LUTs from measurement charts or existing profiles.

The names here are the public API. Each is imported on first use, so `import iccgen` is instant.
The imports below are the one list of them: type checkers follow it, and `_homes` reads it.
"""

import functools
import importlib
from typing import TYPE_CHECKING

from iccgen.base import version as _version

__version__ = _version.VERSION
__all__: list[str]  # given by __getattr__

if TYPE_CHECKING:
    from iccgen.base.errors import InputError as InputError
    from iccgen.base.events import Caution as Caution
    from iccgen.base.events import Note as Note
    from iccgen.base.events import Step as Step
    from iccgen.charts.arrays import chart_from_arrays as chart_from_arrays
    from iccgen.charts.chart import Chart as Chart
    from iccgen.charts.options import ChartOptions as ChartOptions
    from iccgen.charts.patch_sets.choose import patch_set as patch_set
    from iccgen.charts.read import read_chart as read_chart
    from iccgen.color.difference import delta_e_2000 as delta_e_2000
    from iccgen.color.statistics import Statistics as Statistics
    from iccgen.devices.device import Device as Device
    from iccgen.devices.fit.fitting import Fit as Fit
    from iccgen.devices.inks.settings import InkOptions as InkOptions
    from iccgen.devices.loading import LoadedDevice as LoadedDevice
    from iccgen.devices.loading import open_device as open_device
    from iccgen.direct.recipe import Recipe as Recipe
    from iccgen.direct.settings import LinkSettings as LinkSettings
    from iccgen.gamut.compare import Comparison as Comparison
    from iccgen.gamut.device import device_gamut as device_gamut
    from iccgen.gamut.display_facts import DisplayFacts as DisplayFacts
    from iccgen.gamut.image import image_gamut as image_gamut
    from iccgen.gamut.mesh import Gamut as Gamut
    from iccgen.gamut.result import GamutResult as GamutResult
    from iccgen.gamut.result import NamedGamut as NamedGamut
    from iccgen.gamut.result import Outline as Outline
    from iccgen.images.image import ImageInfo as ImageInfo
    from iccgen.jobs.apply.arrays import convert as convert
    from iccgen.jobs.apply.files import Applied as Applied
    from iccgen.jobs.apply.files import apply as apply
    from iccgen.jobs.build import build as build
    from iccgen.jobs.chart import ChartResult as ChartResult
    from iccgen.jobs.chart import make_chart as make_chart
    from iccgen.jobs.check import check as check
    from iccgen.jobs.gamut import measure_gamut as measure_gamut
    from iccgen.jobs.gamut import open_mapping as open_mapping
    from iccgen.jobs.inspect import Inspection as Inspection
    from iccgen.jobs.inspect import inspect as inspect
    from iccgen.jobs.link import link as link
    from iccgen.jobs.lookup import lookup as lookup
    from iccgen.jobs.lut import make_lut as make_lut
    from iccgen.jobs.patches import read_patches as read_patches
    from iccgen.jobs.spot_colours import SpotColours as SpotColours
    from iccgen.jobs.spot_colours import spot_colours as spot_colours
    from iccgen.jobs.verify import verify_file as verify_file
    from iccgen.luts.formats.files import parse_lut as parse_lut
    from iccgen.luts.lut import LutFile as LutFile
    from iccgen.mapping.base import Mapping as Mapping
    from iccgen.mapping.methods import make_mapping as make_mapping
    from iccgen.pipeline.packed import PackedEvaluator as PackedEvaluator
    from iccgen.pipeline.pipeline import Pipeline as Pipeline
    from iccgen.quality.check import Check as Check
    from iccgen.quality.files.lut_result import LutResult as LutResult
    from iccgen.quality.files.lut_result import SignalError as SignalError
    from iccgen.quality.files.result import Result as Result
    from iccgen.quality.files.verification import TableError as TableError
    from iccgen.quality.files.verification import Verification as Verification
    from iccgen.quality.readings.result import CheckResult as CheckResult
    from iccgen.quality.readings.result import Criterion as Criterion
    from iccgen.report.pages import write_build_report as write_build_report
    from iccgen.report.pages import write_gamut_report as write_gamut_report
    from iccgen.report.pages import write_verify_report as write_verify_report
    from iccgen.targets.result import PatchesResult as PatchesResult


@functools.cache
def _homes() -> dict[str, str]:
    """The module of each public name."""
    import ast
    import pkgutil

    source = ast.parse(pkgutil.get_data(__name__, "__init__.py") or b"")
    for_checkers = next(node for node in source.body if isinstance(node, ast.If))
    imports = (node for node in for_checkers.body if isinstance(node, ast.ImportFrom))
    return {name.name: str(node.module) for node in imports for name in node.names}


def __dir__() -> list[str]:
    return ["__version__", *sorted(_homes())]


if not TYPE_CHECKING:  # or type checkers would accept any name

    def __getattr__(name: str) -> object:
        if name == "__all__":
            return __dir__()
        if name not in _homes():
            raise AttributeError(f"module 'iccgen' has no attribute {name!r}")
        return getattr(importlib.import_module(_homes()[name]), name)
