"""Verified ICC v4 profiles and LUTs from measurement charts or existing profiles.

The names here are the public API. Each is imported on first use, so `import iccgen` is instant.
"""

import importlib
from typing import TYPE_CHECKING

from iccgen.base.version import VERSION as __version__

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

_HOMES = {
    "Applied": "jobs.apply.files",
    "Caution": "base.events",
    "Chart": "charts.chart",
    "ChartOptions": "charts.options",
    "ChartResult": "jobs.chart",
    "Check": "quality.check",
    "CheckResult": "quality.readings.result",
    "Comparison": "gamut.compare",
    "Criterion": "quality.readings.result",
    "Device": "devices.device",
    "DisplayFacts": "gamut.display_facts",
    "Fit": "devices.fit.fitting",
    "Gamut": "gamut.mesh",
    "GamutResult": "gamut.result",
    "ImageInfo": "images.image",
    "InkOptions": "devices.inks.settings",
    "InputError": "base.errors",
    "Inspection": "jobs.inspect",
    "LinkSettings": "direct.settings",
    "LoadedDevice": "devices.loading",
    "LutFile": "luts.lut",
    "LutResult": "quality.files.lut_result",
    "Mapping": "mapping.base",
    "NamedGamut": "gamut.result",
    "Note": "base.events",
    "Outline": "gamut.result",
    "PackedEvaluator": "pipeline.packed",
    "PatchesResult": "targets.result",
    "Pipeline": "pipeline.pipeline",
    "Recipe": "direct.recipe",
    "Result": "quality.files.result",
    "SignalError": "quality.files.lut_result",
    "SpotColours": "jobs.spot_colours",
    "Statistics": "color.statistics",
    "Step": "base.events",
    "TableError": "quality.files.verification",
    "Verification": "quality.files.verification",
    "apply": "jobs.apply.files",
    "build": "jobs.build",
    "chart_from_arrays": "charts.arrays",
    "check": "jobs.check",
    "convert": "jobs.apply.arrays",
    "delta_e_2000": "color.difference",
    "device_gamut": "gamut.device",
    "image_gamut": "gamut.image",
    "inspect": "jobs.inspect",
    "link": "jobs.link",
    "lookup": "jobs.lookup",
    "make_chart": "jobs.chart",
    "make_lut": "jobs.lut",
    "make_mapping": "mapping.methods",
    "measure_gamut": "jobs.gamut",
    "open_device": "devices.loading",
    "open_mapping": "jobs.gamut",
    "parse_lut": "luts.formats.files",
    "patch_set": "charts.patch_sets.choose",
    "read_chart": "charts.read",
    "read_patches": "jobs.patches",
    "spot_colours": "jobs.spot_colours",
    "verify_file": "jobs.verify",
    "write_build_report": "report.pages",
    "write_gamut_report": "report.pages",
    "write_verify_report": "report.pages",
}
__all__ = ["__version__", *_HOMES]


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:  # or type checkers would accept any name

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'iccgen' has no attribute {name!r}")
        return getattr(importlib.import_module(f"iccgen.{_HOMES[name]}"), name)
