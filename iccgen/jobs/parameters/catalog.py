"""Every job, by its command's name."""

from iccgen.jobs.parameters.apply import APPLY
from iccgen.jobs.parameters.build import BUILD
from iccgen.jobs.parameters.chart import CHART
from iccgen.jobs.parameters.check import CHECK
from iccgen.jobs.parameters.gamut import GAMUT, MAP
from iccgen.jobs.parameters.inspect import INSPECT
from iccgen.jobs.parameters.link import LINK
from iccgen.jobs.parameters.lookup import LOOKUP
from iccgen.jobs.parameters.lut import LUT
from iccgen.jobs.parameters.patches import PATCHES
from iccgen.jobs.parameters.verify import VERIFY

_IN_ORDER = BUILD, LINK, VERIFY, CHECK, GAMUT, APPLY, LUT, CHART, PATCHES, INSPECT, LOOKUP, MAP
JOBS = {job.command: job for job in _IN_ORDER}
