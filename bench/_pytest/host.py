"""Where a test framework stands between `vb.check` and its caller. Importing it costs nothing."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from variatebench._suites.settings import Settings
    from variatebench.reports._run import Run


class Host(Protocol):
    """A test framework that has many checks share one budget and one report."""

    def session_settings(self, settings: "Settings") -> "Settings":
        """`settings` with the root seed and the budget of all the checks together."""

    def adjust(self, settings: "Settings", given: Mapping[str, Any]) -> "Settings":
        """The settings for one call, whose own arguments were `given`."""

    def replay(
        self, settings: "Settings", given: Mapping[str, Any], point: Mapping[str, float]
    ) -> str:
        """The command that repeats the current test, at `point` of its ranges; else empty."""

    def collect(self, run: "Run") -> None: ...


current: Host | None = None
