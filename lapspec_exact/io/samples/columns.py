"""Which way a table runs, and which of its columns hold the samples."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import dropwhile

from lapspec_exact.io.samples import times
from lapspec_exact.io.samples.request import ALL, NONE, Request
from lapspec_exact.io.samples.result import SampleFile
from lapspec_exact.io.samples.table import DataColumn, DataTable, is_even, is_missing, is_word
from lapspec_exact.samples.axis import role_of
from lapspec_exact.support import limits
from lapspec_exact.support.errors import InputError, counted, quoted
from lapspec_exact.support.notes import caution, option, unless, unused

_LABEL_AND_NUMBER = re.compile(r"[:=(\[{] *[-+−]?[0-9.][-+0-9./eE]*$")


def _titles(columns: Sequence[DataColumn]) -> str:
    more = f" and {len(columns) - 6:,} more" if len(columns) > 6 else ""
    return ", ".join(column.title for column in columns[:6]) + more


def _requested(columns: Sequence[DataColumn], wanted: str | int) -> DataColumn:
    """A name as written, else a number, else a name in another case or without its unit."""
    name = str(wanted).strip()
    found = [c for c in columns if isinstance(wanted, str) and name in c.names]
    if re.fullmatch(r"[0-9]{1,9}", name) and 1 <= int(name) <= len(columns):
        numbered = columns[int(name) - 1]
        if found and found[0] is not numbered:
            caution("which_column", f"{quoted(name)} was taken as the name of {found[0].title}")
        found = found or [numbered]
    like = re.compile(re.escape(name) + r"(?: ?[(\[].*)?", re.IGNORECASE)
    found = found or [column for column in columns if any(map(like.fullmatch, column.names[:1]))]
    if len(found) > 1:
        raise InputError(f"{quoted(wanted)} names {_titles(found)}; give its number")
    if not found:
        raise InputError(f"there is no column {quoted(wanted)}, only {_titles(columns)}")
    return found[0]


def _transposed(table: DataTable) -> DataTable:
    """The table with a column for each row. A first column of words gives them their names."""
    columns = list(dropwhile(lambda column: {*column.cells} == {""}, table.columns))
    labels: list[str] = []
    if columns[1:] and any(map(is_word, columns[0].cells)):
        labels = list(map(str, columns.pop(0).cells))
    elif columns[1:] and columns[1].names and not columns[0].names:  # pandas' row numbers
        del columns[0]
    for label in filter(_LABEL_AND_NUMBER.search, labels):
        raise InputError(f"{quoted(label)} joins a label to a number; delete the label")
    first = len(table.columns) - len(columns) + 1
    rows = (column.cells for column in columns)
    turned = DataTable.of(rows, zip(labels), lambda k: f"entry {first + k} of the row", "row")
    return replace(turned, delimiter=table.delimiter, preamble=table.preamble)


def _upright(table: DataTable, request: Request) -> DataTable:
    """The table with time down its rows.

    Raises:
        InputError: if it is wider than long, and nothing shows which way it runs.
    """
    if request.transpose:
        if not table.is_upright:
            return _transposed(table)
        unused("transpose", "on series that are stored by name")
    if table.is_upright or request.transpose is False:
        return table
    names = {name for column in table.columns for name in column.names if not name.isdigit()}
    width = sum(column.holds_numbers for column in table.columns)
    if width < 2 or names & {*request.columns} or "time" in map(role_of, names):
        return table
    is_labelled = any(role_of(str(cell)) == "time" for cell in table.columns[0].cells[:100])
    if is_labelled or (table.rows <= 2 and not names):
        turned = _transposed(table)
        is_timed = width > 3 and any(is_even(row.cells) for row in turned.columns)
        if table.rows == 1 or is_labelled or is_timed:
            request.guesses.append(unless("time runs along the rows", "transpose", False))
            return turned
    if width > table.rows and request.time_column in (None, NONE):
        raise InputError(
            f"the table has {width:,} columns but only {counted(table.rows, 'row')}; if time runs"
            f" along the rows, give {option('transpose', True)}, and if it runs down them,"
            f" {option('transpose', False)}",
            "transposed",
        )
    if width > 2 and not names and not request.time_column:
        request.guesses.append(unless("time runs down the rows", "transpose", True))
    return table


def _signals(table: DataTable, time: DataColumn | None, request: Request) -> list[DataColumn]:
    """Every column of numbers but the times, and those whose values show them to be clocks too."""
    numeric = [column for column in table.columns if column.holds_numbers and column is not time]
    clocks = [c for c in numeric if time and not request.time_column and times.is_clock(c, time)]
    if clocks and not (clocks == numeric and time and time.role):  # a lone ramp is the signal
        request.guesses.append(unless(f"no samples are in {_titles(clocks)}", "column"))
        numeric = [column for column in numeric if column not in clocks]
    if not numeric:
        doubt = "the only numbers look like times"
        raise InputError(f"{doubt}; if they are not, give {option('column')}", "which_column")
    return numeric


def _check_alone(table: DataTable, signals: list[DataColumn]) -> None:
    """Where the user has named no column, there must be one series and no more."""
    if len(signals) > 1:
        advice = f"choose with {option('column')}, or read them all with {option('column', ALL)}"
        raise InputError(
            f"the samples could be in any of {_titles(signals)}; {advice}", "which_column"
        )
    cells, (half, odd) = signals[0].cells, divmod(table.rows, 2)
    if table.columns[1:] or odd or half < 5 or is_even(cells[half - 2 : half + 2]):
        return
    if (is_even(cells[:half]) or is_even(cells[half:])) and signals[0].as_times:
        raise InputError(
            f"the values on one side of {table.place(half)} are evenly spaced, as if times and"
            f" samples were joined end to end; put them side by side, or give {option('column', 1)}"
        )


def _file(table: DataTable, chosen: Sequence[DataColumn], request: Request) -> SampleFile:
    """The samples in these columns, as yet without times."""
    description = counted(table.rows, "value")
    if len(table.columns) > 1 or chosen[0].names:
        description += f" from {'each of ' if len(chosen) > 1 else ''}{_titles(chosen)}"
    return SampleFile(
        tuple(map(table.numbers, chosen)),
        tuple(column.names[0] if column.names else column.title for column in chosen),
        description=description,
        assumptions=tuple(request.guesses),
    )


def _stated(table: DataTable, request: Request) -> tuple[list[DataColumn], DataColumn | None]:
    """The columns of samples that the user has named, and that of times."""
    stated = [_requested(table.columns, each) for each in request.columns]
    time = None
    if request.time_column is not None and request.time_column != NONE:
        time = _requested(table.columns, request.time_column)
    if len({time, *stated}) <= len(stated):
        raise InputError(f"a column is chosen twice among {_titles(stated)}")
    return stated, time


def choose(table: DataTable, request: Request) -> SampleFile:
    """The samples in a table and their times: as the user has stated, or else as it shows."""
    if table.rows == 0:
        raise InputError("there are no samples")
    table = times.without_repeats(_upright(table, request), request)
    limits.check("samples", table.rows, "the number of samples")
    everything = ALL in request.columns and not any(ALL in c.names for c in table.columns)
    if everything:
        if len(request.columns) > 1:
            raise InputError(f"{option('column', ALL)} cannot go with other columns")
        request.columns = []
    stated, time = _stated(table, request)
    if table.origin == "lapspec" and not time:  # every column is a channel, whatever it looks like
        return _file(table, stated or table.columns, request)
    if not any(column.holds_numbers for column in table.columns):
        table.numbers(table.columns[-1])  # which names a cell that is no number

    free, suspect = [column for column in table.columns if column not in stated], None
    if request.time_column is None:
        time = times.find(table, free) or (suspect := times.suspect(table, free))
    if time:
        times.check_order(table, time)
    elif table.blank:
        advice = "fill it in, or delete it if none is missing"
        raise InputError(f"{table.blank} holds no sample, but lies between two; {advice}", "gap")
    chosen = stated or _signals(table, time, request)
    if not stated and not everything:
        _check_alone(table, chosen)
    left = [column for column in free if column is not time and column not in chosen]
    for column in left if everything else ():
        if not column.holds_numbers and any(c != "" and is_missing(c) for c in column.cells[:10]):
            caution("unread_column", f"{column.title} is left out, since it lacks numbers")
    file = _file(table, chosen, request)
    if suspect and not table.blank:
        other = _file(table, [suspect, *chosen], request) if everything else file
        file = replace(file, without_axis=other)
    return times.timed(file, table, time, left, request)
