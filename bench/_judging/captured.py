"""What went wrong in a user's code, as text that any process can carry."""

import traceback
from dataclasses import dataclass
from pathlib import Path

from variatebench._judging import drawing
from variatebench.validators._core import calling, stream
from variatebench.validators._data.errors import OutputError

_MAX_TEXT = 20_000
_OURS = (str(Path(__file__).parents[1]), stream.__file__, calling.__file__)


@dataclass(frozen=True)
class CapturedError:
    message: str
    traceback: str = ""
    # ValueError, OutputError, or else BaseException; None if a process was lost, and none raised.
    kind: type[BaseException] | None = None
    drawing: bool = False  # it was raised while draws were made, and not while they were judged

    @classmethod
    def of(cls, error: BaseException) -> "CapturedError":
        """The error with its traceback, from the first frame that is not the bench's own."""
        frames = error.__traceback__
        drawn = any(f.f_code.co_filename == drawing.__file__ for f, _ in traceback.walk_tb(frames))
        if isinstance(error, OutputError):
            return cls(f"{str(error)[:1].upper()}{str(error)[1:]}.", "", OutputError, drawn)
        while frames and frames.tb_next and frames.tb_frame.f_code.co_filename.startswith(_OURS):
            frames = frames.tb_next
        text = "".join(traceback.format_exception(type(error), error, frames))
        said = traceback.format_exception_only(error)[0].strip()
        if isinstance(error, SystemExit):
            said = f"The generator called sys.exit({error.code!r})"
        kind = ValueError if isinstance(error, ValueError) else BaseException
        return cls(_shorten(said, 1000), _shorten(text, _MAX_TEXT), kind, drawn)


def _shorten(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most // 2]} [...] {text[-most // 2 :]}"
