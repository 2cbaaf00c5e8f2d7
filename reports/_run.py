"""A run as users hold it: its record, with the ways to show it."""

from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING

from variatebench.reports._formats.frame import to_frame
from variatebench.reports._formats.notebook import notebook_table
from variatebench.reports._formats.text import summary
from variatebench.reports._record.results import RunRecord

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Run(RunRecord):
    """All the checks of one invocation, under one false-alarm budget."""

    def to_frame(self) -> "pd.DataFrame":
        """One row for each check."""
        return to_frame(self)

    def write(self, folder: str | PathLike[str], *, html: bool = True) -> None:
        """Write run.json, report.html, junit.xml, summary.md and results.csv into `folder`."""
        from variatebench.reports._output import write_run  # cattrs is slow to import

        write_run(self, folder, html=html)

    def __repr__(self) -> str:
        return summary(self)

    def _repr_html_(self) -> str:
        return notebook_table(self)
