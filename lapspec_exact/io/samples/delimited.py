"""Text to rows: comments, and the delimiter, which a decimal comma can pass for."""

import re
from collections.abc import Iterable, Sequence
from io import StringIO

from lapspec_exact.io.cells import (
    WHITESPACE,
    is_number,
    refuse_common_factor,
    separator_hint,
    split,
)
from lapspec_exact.io.samples import native
from lapspec_exact.io.samples.layout import tabulate
from lapspec_exact.io.samples.request import Request
from lapspec_exact.io.samples.table import COMPLEX, SPREADSHEET_ERROR, DataTable, is_even, rises
from lapspec_exact.support import limits, progress
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.notes import unless

_COMMENT = re.compile(rf'\s*+"?(?!{SPREADSHEET_ERROR}|#")(?:[#%!]++|//)(.*)')
_TRAILING_COMMENT = re.compile(rf"(?<=\s)(?!{SPREADSHEET_ERROR})#.*")
# A line that holds nothing: blank, or a rule of a table.
_RULE = re.compile(r"\s*+|(?=.*[-=_]{3})[-=_+|: \t]*+")
_QUOTED = re.compile(r'"[^"]*+"')
_SPACED_FRACTION = re.compile(r"(?<=[0-9]) / (?=[0-9])")
_GROUPING_SPACE = re.compile(r"(?<=[0-9])[\u00a0\u2009\u202f](?=[0-9]{3}(?![0-9]))")
_ITEMS = r"[^\[\](){}]*+"
LIST = re.compile(
    rf"\s*+(?:\w++\s*+=\s*+)?(?:(?:\w++\.)?array\()?[\[({{]"
    rf"({_ITEMS}|(?:\s*+[\[({{]{_ITEMS}[\])}}],?)++\s*+)[\])}}]\)?;?\s*"
)
# Where R and MATLAB go on with a vector that is too long for one line.
_CONTINUED = re.compile(r"\A *\[1\] |(?<=[0-9]) *+\n\s*+(?:\[[0-9]++\] |Columns? [0-9].*+\s*+)")
_NUMPY_SCALAR = re.compile(r"np\.(?:float|int)[0-9]{2}\(([^()]*+)\)")
_TWO_KINDS_OF_COMMA = re.compile(r"(?=.*, )(?=.*,[0-9])[-+0-9, ]*+")
_GROUP = re.compile(r"[0-9]{3}(?:[.,][0-9]*)?")
_ONLY_DECIMAL = re.compile(r".*,0[0-9].*|[-−]0,.*")  # nobody writes the integers 05 or -0
# Each matches at most once for each number: down the rows of a table, and along one of them.
_FIRST_NUMBER = re.compile(r'\n[ \t"]*+[-+]?[0-9]')
_INNER_NUMBER = re.compile(r"(?<![0-9])[0-9]++(?:[.,][0-9]++)?+[;,|\s]++(?=-?[0-9])")
_MOST_NOTES = 1000  # numbers that such a count may take from titles, labels and notes


def _could_be_times(cells: Sequence[str]) -> bool:
    """Whether these are integers that rise from 0 or 1, or rise evenly."""
    return rises(cells) and (cells[0] in ("0", "1") or (len(cells) > 2 and is_even(cells)))


def _comma_is_decimal(lines: list[str], request: Request) -> bool:
    """Whether lines such as ``2,75`` are decimals, rather than pairs of integers."""
    texts = list(map(str.strip, lines))
    data = list(filter(is_number, texts))
    header = _QUOTED.sub("x", ["", *texts][texts.index(data[0])])
    if any(map(_ONLY_DECIMAL.fullmatch, data)):
        return True
    is_pair = "2" in map(str, [*request.columns, request.time_column]) or re.search(r",\S", header)
    if is_pair or len(data) == 1:
        return False
    wholes, _, decimals = zip(*(line.partition(",") for line in data), strict=True)
    if ({*wholes} <= {"0", "1"} and len(data) > 2) or len(header.split()) == 1:
        return True
    counting = _could_be_times(wholes) or _could_be_times(decimals)
    places = set(map(len, decimals))
    if len(data) <= 3 or not (counting or (len(places) == 1 and min(places) > 3)):
        doubt = unless(f"{quoted(data[-1])} is one number", "column", 2)
        if counting:
            doubt = f"{quoted(data[-1])} is two numbers (if it is one, use decimal points)"
        request.doubt("decimal_comma", doubt)
    return not counting


def _delimiter(lines: list[str], request: Request) -> str:
    """The delimiter that leaves the most digits in whole numbers, in the last lines of data."""
    tail = [line for line in lines[-40:] if re.search("[0-9]", line)]
    numeric = [line for line in tail if not re.search(r"[^\W\d_]{2}", line)]
    if 2 * len(numeric) >= len(tail) or numeric[-1:] == tail[-1:]:
        tail = numeric
    tail = tail[-15:]

    def digits(delimiter: str) -> int:
        cells = (cell for line in tail for cell in split(line, delimiter))
        return sum(len(cell) for cell in cells if is_number(cell))

    common = [d for d in ";|\t," if 2 * sum(d in line for line in tail) >= max(len(tail), 1)]
    best = max(common, key=digits, default=WHITESPACE)
    if best == "\t":
        rows = [split(line, "\t") for line in tail]
        parts = [cell.split() for row in rows for cell in row]
        padded = any(len(words) > 1 and all(map(is_number, words)) for words in parts)
        aligned = len(set(map(len, rows))) > 1 and len({len(r) - r.count("") for r in rows}) == 1
        return WHITESPACE if padded or aligned else best
    may_be_decimal = any("," in word and is_number(word) for line in tail for word in line.split())
    if best != "," or digits(WHITESPACE) <= digits(best) or (digits(best) and not may_be_decimal):
        return best
    has_words = 2 * sum(is_number(line.strip()) for line in tail) < len(tail)
    return WHITESPACE if has_words or _comma_is_decimal(lines, request) else best


def _check_octave(comments: list[str]) -> None:
    """Octave's text format passes for a commented table only if it holds one plain matrix."""
    if comments and comments[0].startswith("Created by Octave"):
        kinds = [text.removeprefix("type: ") for text in comments if text.startswith("type: ")]
        if kinds not in ([], ["matrix"], ["float matrix"], ["scalar"]):
            raise InputError("Octave's text format is read only for one matrix; save with '-v7'")


def _check_not_grouped(table: DataTable, lines: Iterable[str]) -> None:
    """Refuse numbers that were split at their thousands, as in ``1,500, 2,000`` or ``2 000``."""
    advice = "use decimal points and no thousands separators"
    for line in filter(_TWO_KINDS_OF_COMMA.fullmatch, lines):
        raise InputError(f"{quoted(line)} has commas both between and within numbers; {advice}")
    for column in table.columns[1:]:
        cells = list(map(str, column.cells[:50]))
        are_groups = all(map(_GROUP.fullmatch, cells)) and min(cells) < "1"
        if are_groups and not column.names and not is_even(column.cells):
            doubt = f"{quoted(min(cells))} in {column.title} seems to follow a thousands separator"
            raise InputError(f"{doubt}; {advice}, or add a header")


def _is_wrapped(text: str) -> bool:
    """Whether this is one list, broken into lines after a comma or as numpy breaks a vector."""
    *full, last = text.strip("\n").split("\n")
    if not full or ";" in text or not re.fullmatch(r"[-+0-9.,/eE\s]*+", text):
        return False
    if "," in text:
        widths = {len(split(line, ",")) for line in (*full, last)}
        is_table = last.strip().endswith(",") or (len(widths) == 1 and min(widths) <= len(full) + 1)
        return not is_table and all(line.strip().endswith(",") for line in full)
    is_full = (55 <= len(line) <= 75 and 0 < len(last.split()) < len(line.split()) for line in full)
    return last.startswith(" ") and all(is_full)


def _check_size(text: str) -> None:
    """Refuse far too many samples at once. Sorting the rows, to count them exactly, is slow."""
    longest = max(text.split("\n"), key=len)
    count = max(len(_FIRST_NUMBER.findall(text)), len(_INNER_NUMBER.findall(longest)))
    if count > limits.current().samples + _MOST_NOTES:
        limits.check("samples", count + 1, "a rough count of the samples")


def read(text: str, request: Request) -> DataTable:
    """The table in a text, which may be a list that was pasted from Python or MATLAB."""
    _check_size(text)
    refuse_common_factor(text)
    text = _NUMPY_SCALAR.sub(r"\1", text) if text.startswith("[np.") else text
    text = text if text.isascii() else _GROUPING_SPACE.sub("", text)
    text = _CONTINUED.sub(" ", text) if "[1] " in text or "Columns 1" in text else text
    if listed := LIST.fullmatch(text):
        inside = re.sub(r"[\])};],?[ \t]*\n?", "\n", re.sub(r"(?<![\])}]),\s*\n", ",", listed[1]))
        inside = inside.replace("\n", "") if _is_wrapped(inside) else re.sub(r"[\[({]", "", inside)
        text = "\n" * text.count("\n", 0, listed.start(1)) + inside
    elif "," in text and request.transpose is not False and _is_wrapped(text):
        request.doubt("wrapped_list", unless("the lines are one list", "transpose", False))
        text = text.replace("\n", "")
    return read_lines(StringIO(text), request)


def read_lines(source: Iterable[str], request: Request) -> DataTable:
    """The table in some lines, which come with their endings."""
    lines: dict[int, str] = {}
    comments: dict[int, str] = {}
    version, hint, whole = 0, None, ""  # the version of our own format, if the text is in it
    for number, whole in enumerate(progress.track(source, "reading samples"), 1):
        line = whole.rstrip("\r\n")
        if not line[:1].isdigit():
            if comment := _COMMENT.match(line):
                comments[number] = comment[1].strip()
                name, _, stated = comments[number].partition(" ")
                if name == native.FORMAT_NAME:
                    version = native.check_version(stated.strip(' ,;\t"'))
                    if lines:
                        raise InputError(f"a second record of samples starts at line {number}")
                continue
            if _RULE.fullmatch(line) or (number == 1 and (hint := separator_hint(line))):
                continue
        if "#" in line and '"' not in line:
            line = _TRAILING_COMMENT.sub("", line)
        if " " in line and ("i" in line or "j" in line):  # 1 + 2i must not pass for 1
            line = COMPLEX.sub(lambda match: match[0].replace(" ", ""), line)
        lines[number] = _SPACED_FRACTION.sub("/", line) if " " in line else line
    _check_octave(list(comments.values()))
    delimiter = "," if version > 1 else hint or _delimiter(list(lines.values()), request)
    rows = [(n, cells) for n, line in lines.items() if any(cells := split(line, delimiter))]
    if version > 1 or (version and all(len(cells) == 1 for _, cells in rows)):
        is_ended = whole.endswith("\n") or number not in lines
        return native.from_text(
            [cells for _, cells in rows], "\n".join(comments.values()), is_ended
        )
    table = tabulate(rows, request, "line", delimiter, {} if version else comments)
    if delimiter in (",", WHITESPACE):
        _check_not_grouped(table, lines.values() if delimiter == "," else ())
    return table
