"""The keywords that describe a device."""

from iccgen.charts.options import ChartKeywords
from iccgen.devices.inks.settings import InkKeywords


class DeviceKeywords(ChartKeywords, InkKeywords, total=False):
    """All that may be said of a device in opening it."""
