"""A table of runs in; q, efficiencies, profiles, tables, figures and the page out."""

from profiles.reading.reader import read_runs
from profiles.report import PARTS, Report, write_report
from profiles.study import ReportError, StudyInfo

__all__ = ["PARTS", "Report", "ReportError", "StudyInfo", "read_runs", "write_report"]
