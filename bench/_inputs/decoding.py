"""From bytes to lines of text, whatever the encoding and the line ends."""

import codecs
import io
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

from variatebench._inputs import limits
from variatebench._inputs.table import fold
from variatebench.validators._data.errors import UsageError

# UTF-32 comes first: its little-endian mark begins like that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = (
    *(f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257)),
    *("cp932", "gbk", "cp949", "cp950", "cp850", "mac_roman"),
)
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")


def find_encoding(head: bytes, columns: Sequence[str]) -> tuple[str, list[str]]:
    """The encoding of data that begin with `head`, and a note if it is a guess."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding, []
    start = head[:4096]
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if start[high::2].count(0) > 0.4 * len(start) and not _CONTROL.search(start[low::2]):
            return encoding, []
    if len(_CONTROL.findall(start)) > len(start) / 100:
        raise UsageError("it is not text; for raw binary give the type, such as --dtype float64")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        page = _code_page(head, columns)
        return page, [f"The text is not UTF-8 and was read as {page}; --encoding sets another."]
    return "utf-8", []


def _code_page(head: bytes, columns: Sequence[str]) -> str:
    """Digits are the same in every code page, so a wrong guess can only misspell a name."""
    words = b"\n".join([line for line in head.splitlines() if not line.isascii()][:50])[:20_000]
    names = [fold(name) for name in columns if not name.isascii()]
    for page in _CODE_PAGES if names else ():
        if all(name in fold(words.decode(page, "replace")) for name in names):
            return page
    # A few accents among Latin letters are too little for a detector to go on.
    if re.search(rb"[\x80-\xff]{3}", words):
        from charset_normalizer import from_bytes

        if best := from_bytes(words, cp_isolation=list(_CODE_PAGES)).best():
            return best.encoding
    return "cp1252"


def line_blocks(chunks: Iterable[bytes], encoding: str) -> Iterator[list[str]]:
    """The lines of a text, without their ends, about a chunk at a time."""
    try:
        "".encode(encoding)
    except (LookupError, UnicodeError):
        raise UsageError(f"--encoding {encoding!r} is not a known text encoding") from None
    # A byte that does not decode is harmless in a label, and is reported in a number.
    characters = codecs.getincrementaldecoder(encoding)("replace")
    decoder = io.IncrementalNewlineDecoder(characters, translate=True)
    unfinished: list[str] = []
    for chunk in itertools.chain(chunks, [b""]):
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeError as error:
            raise UsageError(f"it cannot be read as {encoding}: {error}") from None
        # Files that were joined have a byte-order mark each; DOS ends a file with Ctrl-Z.
        *lines, rest = text.replace("\ufeff", "").replace("\x1a", "").split("\n")
        if lines:
            lines[0] = "".join([*unfinished, lines[0]])
            unfinished.clear()
            yield lines
        unfinished.append(rest)
        if sum(map(len, unfinished)) > limits.MAX_LINE:
            raise UsageError(f"a line is longer than {limits.MAX_LINE:,} characters, the limit")
    if last := "".join(unfinished):
        yield [last]
