"""The harness needs the extra ``study``, which an install of the optimizer alone lacks."""

import importlib.util

# What the harness itself imports of the extra. A solver's package is that solver's concern.
_STUDY_MODULES = (
    *("cloudpickle", "filelock", "jinja2", "joblib", "llvmlite", "matplotlib", "optiprofiler"),
    *("pandas", "platformdirs", "psutil", "tqdm"),
)


def require_study_extra() -> None:
    if missing := [name for name in _STUDY_MODULES if importlib.util.find_spec(name) is None]:
        raise ValueError(
            f'this needs the extra "study" ({", ".join(missing)} not found). '
            'Install again with [study] after the folder or wheel, as in: pip install ".[study]"'
        )
