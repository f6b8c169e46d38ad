"""A study: which solvers meet which instances, under which limits. It comes from a TOML file."""

from benchmarks.study.config import load_studies, load_study
from benchmarks.study.model import Entrant, Setting, Study
from benchmarks.study.selection import Selection, choose, choose_each
from benchmarks.study.series import built_in_studies
from benchmarks.study.values import ConfigError

__all__ = [
    "ConfigError",
    "Entrant",
    "Selection",
    "Setting",
    "Study",
    "built_in_studies",
    "choose",
    "choose_each",
    "load_studies",
    "load_study",
]
