"""One line of text into cells, and one cell into a number."""

import csv
import re
import unicodedata

_PLAIN = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_NAN = re.compile(r"[+-]?(?:nan(?:\(\w*\))?|1\.#(?:ind|qnan|snan)0*)")
_INFINITY = re.compile(r"([+-]?)(?:inf|infinity|∞|1\.#inf0*)")
_HEX_FLOAT = re.compile(r"[+-]?0x[0-9a-f]+(?:\.[0-9a-f]*)?p[+-]?[0-9]{1,4}")
_HEX_WORD = re.compile(r"0x[0-9a-f]{1,32}")
_TRUTHS = {"true": "1", "false": "0"}
# Fortran drops the letter from an exponent of three digits.
_BARE_EXPONENT = re.compile(r"([+-]?[0-9]?\.[0-9]+)([+-][0-9]{3})")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([ ,.'’])[0-9]{3}(?:\1[0-9]{3})*(?![0-9])")
_RESPELL = str.maketrans({"−": "-", "–": "-", "d": "e", "q": "e"})
_MISSING = re.compile(r"|n/?a|null|none|nil|missing|[-–—.?]|\*+|#+|#[\w/]+[!?]|#n/a|<na>", re.I)
_WORDS = re.compile(r'"[^"]*"|[^ \t]+')
_LIST = re.compile(r"\s*\[(?=\D*\d|\s*(?i:true|false)\b)([^\[\]]*)\],?\s*")
_BLANK = re.compile(r"[\s,;|]*|\s*```\w*\s*|\s*[\[\]]\s*")


def split(line: str, separator: str) -> list[str]:
    """The cells of a line, without quotes, padding or the brackets of a printed list."""
    line = unbracket(line)
    if separator == " ":
        return [word.strip('"').strip() for word in _WORDS.findall(line)]
    try:
        quoted = '"' in line
        reader = csv.reader([line], delimiter=separator, skipinitialspace=True) if quoted else None
        cells = next(reader) if reader else line.split(separator)
    except csv.Error:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def unbracket(line: str) -> str:
    inside = _LIST.fullmatch(line) if "[" in line else None
    return inside[1] if inside else line


def is_blank(line: str) -> bool:
    """Whether a line holds only spaces and separators, a code fence or a lone bracket."""
    return _BLANK.fullmatch(line) is not None


def is_comment(line: str) -> bool:
    """`#N/A` and `#DIV/0!` are cells, not comments."""
    return line.startswith("#") and not re.match(r"#[\w/]+[!?]|#N/A|###+\s*(?:$|[,;])", line)


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def truth(cell: str) -> str | None:
    """TRUE and FALSE, in any letter case, as "1" and "0"."""
    return _TRUTHS.get(cell.lower())


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return spell(cell, ".") is not None or spell(cell, ",") is not None


def spell(cell: str, decimal: str, grouped: bool = True) -> str | None:
    """The number in a cell, as Python spells it, or None if there is none.

    Unless `grouped`, a cell such as 1,234 is not trusted to have a thousands separator.
    """
    if decimal == "." and _PLAIN.fullmatch(cell):
        return cell
    # Full-width digits and no-break spaces become plain, but 10² must not become 102.
    if any(unicodedata.category(character) == "No" for character in cell[:400]):
        return None
    text = unicodedata.normalize("NFKC", cell).lower()
    if _NAN.fullmatch(text):
        return "nan"
    if _HEX_WORD.fullmatch(text):
        return str(int(text, 16))
    if _HEX_FLOAT.fullmatch(text):
        try:
            return repr(float.fromhex(text))
        except OverflowError:
            return None
    text = text.translate(_RESPELL)
    if infinity := _INFINITY.fullmatch(text):
        return f"{infinity[1]}inf"
    if (groups := _GROUPED.match(text)) and groups[1] != decimal:
        if groups[1] in ".," and not grouped and decimal not in text:
            return None
        text = groups[0].replace(groups[1], "") + text[groups.end() :]
    if decimal == ",":
        if "." in text:
            return None
        text = text.replace(",", ".")
    if bare := _BARE_EXPONENT.fullmatch(text):
        return f"{bare[1]}e{bare[2]}"
    return text if _PLAIN.fullmatch(text) else None
