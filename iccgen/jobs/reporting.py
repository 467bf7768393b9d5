"""The last step of a job that was asked for a report."""

from iccgen.base.types import PathLike, Progress
from iccgen.quality.files.result import Result


def reported(result: Result, report: PathLike | None, activity: str, progress: Progress) -> Result:
    if report:
        from iccgen.report.pages import write_result_report  # its libraries are slow to import

        progress("Writing the report")
        write_result_report(result, report, activity)
    return result
