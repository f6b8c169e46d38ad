"""A table of runs in; q, efficiencies, profiles, tables, figures and the page out."""

from typing import TYPE_CHECKING

from ssdfo_bench.folders import SharedPath, on_demand

if TYPE_CHECKING:
    from profiles.reading.reader import read_runs
    from profiles.report import PARTS, Report, write_report
    from profiles.study import ReportError, StudyInfo

__all__ = ["PARTS", "Report", "ReportError", "StudyInfo", "read_runs", "write_report"]
__path__ = SharedPath(__name__)  # type: ignore[assignment]
__getattr__ = on_demand(
    __name__,
    read_runs="reading.reader",
    **dict.fromkeys(("PARTS", "Report", "write_report"), "report"),
    **dict.fromkeys(("ReportError", "StudyInfo"), "study"),
)
