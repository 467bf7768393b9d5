"""The last step of a job that was asked for a report."""

from iccgen.base.events import Progress, Step
from iccgen.base.types import PathLike
from iccgen.quality.files.result import Result


def reported(result: Result, report: PathLike | None, activity: str, progress: Progress) -> Result:
    if report:
        from iccgen.report.pages import write_result_report  # its libraries are slow to import

        progress(Step("report", "Writing the report", report))
        write_result_report(result, report, activity)
    return result
