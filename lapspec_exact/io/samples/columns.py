"""Which way a table runs, and which of its columns hold the samples."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import dropwhile

from lapspec_exact.algebra.scalars.rationals import to_fraction
from lapspec_exact.io.samples import times
from lapspec_exact.io.samples.request import ALL, NONE, Request
from lapspec_exact.io.samples.result import SampleFile
from lapspec_exact.io.samples.table import DataColumn, DataTable, is_even, is_missing, is_word
from lapspec_exact.samples.axis import role_of
from lapspec_exact.support import limits
from lapspec_exact.support.errors import InputError, counted, quoted
from lapspec_exact.support.notes import caution, option, unless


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
    first, *rest = columns or table.columns
    labels = [""] * table.rows
    if rest and any(map(is_word, first.cells)):
        labels, columns = list(map(str, first.cells)), rest
    elif rest and rest[0].names and not first.names:  # pandas' row numbers
        columns = rest
    for label in labels:
        if re.search(r"[:=(\[{] *[-+−]?[0-9.][-+0-9./eE]*$", label):
            raise InputError(f"{quoted(label)} joins a label to a number; delete the label")
    rows = zip(zip(*(column.cells for column in columns), strict=True), labels, strict=False)
    turned = [DataColumn.numbered(row, k, [name], "row") for k, (row, name) in enumerate(rows, 1)]
    skipped = len(table.columns) - len(columns)
    place = lambda index: f"entry {index + skipped + 1} of the row"  # noqa: E731
    return replace(table, columns=turned, place=place, blank=None)


def _upright(table: DataTable, request: Request) -> DataTable:
    """The table with time down its rows.

    Raises:
        InputError: if it is wider than long, and nothing shows which way it runs.
    """
    if table.is_upright or request.transpose is False:
        return table
    if request.transpose:
        return _transposed(table)
    names = {name for column in table.columns for name in column.names}
    if names & {*request.columns, request.time_column} or {"time", "index"} & {
        *map(role_of, names)
    }:
        return table
    width = sum(column.holds_numbers for column in table.columns)
    labels = [cell for cell in table.columns[0].cells[:100] if isinstance(cell, str)]
    is_labelled = "time" in map(role_of, labels)
    if width > 1 and (table.rows <= 2 or is_labelled):
        turned = _transposed(table)
        is_timed = width > 3 and any(is_even(row.cells) for row in turned.columns)
        if table.rows == 1 or is_labelled or is_timed:
            request.guesses.append(unless("time runs along the rows", "transpose", False))
            if table.rows == 1 and len(names) > 1:
                caution(
                    "row_as_series", f"{table.place(0)} was read as a series despite its header"
                )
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
    if request.time_column or len(table.columns) == 1:
        return numeric

    def is_clock(column: DataColumn) -> bool:
        if column.axis is None or column.role == "value":
            return False
        is_copy = time and time.axis and column.axis.gaps == time.axis.gaps
        return bool(
            is_copy or (column.role and column.axis.is_regular) or times.counts_rows(column)
        )

    signals = [column for column in numeric if not is_clock(column)]
    if signals or not (time and time.role):
        numeric, clocks = signals, [column for column in numeric if column not in signals]
        if clocks:
            request.guesses.append(unless(f"no samples are in {_titles(clocks)}", "column"))
    return numeric


def _only(table: DataTable, signals: list[DataColumn]) -> DataColumn:
    """The column of samples, where the user has named none."""
    if len(signals) > 1:
        advice = f"choose with {option('column')}, or read them all with {option('column', ALL)}"
        raise InputError(
            f"the samples could be in any of {_titles(signals)}; {advice}", "which_column"
        )
    cells, half = signals[0].cells, table.rows // 2
    is_halved = len(table.columns) == 1 and half >= 5 and table.rows == 2 * half
    is_halved = is_halved and (is_even(cells[:half]) or is_even(cells[half:]))
    if is_halved and signals[0].as_times and not is_even(cells[half - 2 : half + 2]):
        raise InputError(
            f"the values on one side of {table.place(half)} are evenly spaced, as if times and"
            f" samples were joined end to end; put them side by side, or give {option('column', 1)}"
        )
    return signals[0]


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


def choose(table: DataTable, request: Request) -> SampleFile:
    """The samples in a table and their times: as the user has stated, or else as it shows."""
    if table.rows == 0:
        raise InputError("there are no samples")
    table = _upright(table, request)
    limits.check("samples", table.rows, "the number of samples")
    is_stated = request.time_column not in (None, NONE)
    if is_stated or (not request.time_column and any(c.role == "time" for c in table.columns)):
        table = table if table.origin == "lapspec" else times.without_repeats(table)
    everything = ALL in request.columns and not any(ALL in c.names for c in table.columns)
    if everything and len(request.columns) > 1:
        raise InputError(f"{option('column', ALL)} cannot go with other columns")
    stated = [_requested(table.columns, each) for each in request.columns if not everything]
    time = _requested(table.columns, request.time_column or 0) if is_stated else None
    if len({time, *stated}) <= len(stated):
        raise InputError(f"a column is chosen twice among {_titles(stated)}")
    if table.origin == "lapspec" and not time:  # every column is a channel, whatever it looks like
        return _file(table, stated or table.columns, request)
    if not any(column.holds_numbers for column in table.columns):
        table.numbers(table.columns[-1])  # which names a cell that is no number

    free, suspect = [column for column in table.columns if column not in stated], None
    if not request.time_column and (len(table.columns) > 1 or table.columns[0].role == "time"):
        time = times.find(table, free)
        suspect = None if time else times.suspect(table, free)
        time = time or suspect
    if time:
        times.check_order(table, time)
    elif table.blank:
        advice = "fill it in, or delete it if none is missing"
        raise InputError(f"{table.blank} holds no sample, but lies between two; {advice}", "gap")
    chosen = stated or _signals(table, time, request)
    if not chosen:
        doubt = "the only numbers look like times"
        raise InputError(f"{doubt}; if they are not, choose {option('column')}", "which_column")
    if not stated and not everything:
        chosen = [_only(table, chosen)]
    unused = [column for column in free if column is not time and column not in chosen]
    for column in unused if everything else ():
        if not column.holds_numbers and any(c != "" and is_missing(c) for c in column.cells[:10]):
            caution("unread_column", f"{column.title} is left out, since it lacks numbers")

    other = None
    if suspect and not table.blank:
        other = _file(table, [suspect, *chosen] if everything else chosen, request)
    axis = times.axis_of(table, time, unused, request)
    if time and not is_stated:
        role = "counts the rows" if times.counts_rows(time) else "holds the times"
        request.guesses.append(unless(f"{time.title} {role}", "time_column"))
    file = _file(table, chosen, request)
    if axis:
        description = f"{file.description}; {axis.summary}"
        return replace(file, axis=axis, description=description, without_axis=other)
    if time and time.axis:
        first = to_fraction(time.axis.instants[0])
        description = f"{file.description}; {time.title} counts from {first}"
        return replace(file, first_index=first, description=description)
    return file
