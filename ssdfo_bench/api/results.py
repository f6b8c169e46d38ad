"""What ``run`` and ``read`` return. It holds all in memory, so it outlives its store."""

import html
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ssdfo_bench.folders import claimed

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Folder = str | os.PathLike[str]


class Results:
    """The runs of one config, scored and compared. In Jupyter it shows as their table."""

    def __init__(self, sources: Sequence[Folder], encoding: str | None, **options: Any) -> None:
        with claimed():
            from profiles import Report
            from ssdfo_bench.sources import read_sources

            self._report = Report(*read_sources(sources, encoding), **options)
        self._files = [Path(source).resolve() for source in sources if Path(source).is_file()]

    @property
    def runs(self) -> "pd.DataFrame":
        """A row a run, with the columns of ``runs.csv``."""
        with claimed():
            return self._report.runs

    @property
    def table(self) -> "pd.DataFrame":
        """A row a solver, with the columns of ``table.csv``."""
        with claimed():
            return self._report.table

    def profiles(self, **options: Any) -> "Figure":
        """Draw the profiles. Options: ``plot``, ``panels``, ``tolerances``, ``all_instances``."""
        with claimed():
            return self._report.profiles(**options)

    def write(self, folder: Folder) -> None:
        """Write the whole report: tables, figures and the page."""
        folder = Path(folder).expanduser()
        for file in self._files:
            if file.parent == folder.resolve():
                raise ValueError(f"a report in {folder} could overwrite {file.name}; name another")
        with claimed():
            self._report.write(folder)

    def __repr__(self) -> str:
        with claimed():
            return repr(self._report)

    def _repr_html_(self) -> str:
        with claimed():
            return self._report._repr_html_()


class Series(dict[str, Results]):
    """The results of several configs, by name. Their runs are never scored together."""

    @property
    def runs(self) -> "pd.DataFrame":
        """All configs' runs, with the column ``config`` first."""
        return _stacked({name: results.runs for name, results in self.items()})

    @property
    def table(self) -> "pd.DataFrame":
        """All configs' tables, with the column ``config`` first."""
        return _stacked({name: results.table for name, results in self.items()})

    def profiles(self, **options: Any) -> dict[str, "Figure"]:
        """Draw each config's profiles."""
        return {name: results.profiles(**options) for name, results in self.items()}

    def write(self, folder: Folder) -> None:
        """Write each config's report into a folder of its name."""
        for name, results in self.items():
            results.write(Path(folder, name))

    def __missing__(self, name: str) -> Results:
        raise KeyError(f"{name!r} is not a config of this series: {', '.join(self)}")

    def __repr__(self) -> str:
        return "\n\n".join(f"{name}\n{results!r}" for name, results in self.items())

    def _repr_html_(self) -> str:
        return "".join(
            f"<h4>{html.escape(name)}</h4>{results._repr_html_()}" for name, results in self.items()
        )


def _stacked(tables: dict[str, "pd.DataFrame"]) -> "pd.DataFrame":
    import pandas as pd

    return pd.concat(tables, names=["config"]).reset_index("config").reset_index(drop=True)
