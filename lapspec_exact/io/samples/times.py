"""Which column of a table holds the times, or which line above it gives their step."""

import re
from dataclasses import replace

from lapspec_exact.io.samples import preamble
from lapspec_exact.io.samples.dates import SECONDS_IN
from lapspec_exact.io.samples.request import NONE, Request
from lapspec_exact.io.samples.result import SampleFile
from lapspec_exact.io.samples.table import DataColumn, DataTable, is_even
from lapspec_exact.samples.axis import TimeAxis
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.notes import caution, option, unless

_FEWEST_RISING = 4  # fewer numbers than this rise too often by chance
_PERHAPS_TIME = re.compile(
    r"(?i)[xk]|[mµμun]?s|t(?:vec|s|t|_?sim)?|.*(?:time|stamp|millis|micros).*"
)
_MILLISECONDS_A_DAY = 86_400_000


def counts_rows(column: DataColumn) -> bool:
    """Whether a column is 0, 1, 2, … or 1, 2, 3, …. Two rows do not show that without a name."""
    axis = column.axis
    if axis is None or column.role in ("time", "value") or not (column.role or axis.is_regular):
        return False
    return axis.step == 1 and axis.instants[0] in (0, 1)


def is_clock(column: DataColumn, time: DataColumn) -> bool:
    """Whether the values of a column show it to be a count of rows, or the times once more."""
    if column.axis is None or time.axis is None or column.role == "value":
        return False
    is_named = column.role is not None and column.axis.is_regular
    return is_named or counts_rows(column) or column.axis.gaps == time.axis.gaps


def find(table: DataTable, columns: list[DataColumn]) -> DataColumn | None:
    """The column whose values or name show it to hold the times, or else one that counts the rows.

    Raises:
        InputError: if two columns do so and disagree, or if the times are out of order.
    """
    columns = [c for c in columns if c.role == "time" or (c.role != "value" and table.columns[1:])]
    axes = {c: c.axis for c in columns if c.axis}
    named = [column for column in axes if column.role == "time"]
    shown = [c for c in axes if axes[c].is_regular or counts_rows(c)]
    # Steps of 1 say less than the others, since a count of rows may stand beside the times.
    likely = [c for c in axes if c in named or (c in shown and 1 not in axes[c].gaps)]
    if both := [column for column in named if column in shown]:
        return both[0]
    for other in likely[1:]:
        if axes[other].gaps != axes[likely[0]].gaps:
            doubt = f"the times could be in {likely[0].title} or in {other.title}"
            raise InputError(f"{doubt}; choose with {option('time_column')}", "which_column")
    for column in [] if likely else columns:
        is_reversed = column is table.columns[0] and table.rows > 2 and is_even(column.cells[::-1])
        is_read = column.holds_numbers or (column.as_times and any(column.as_times.gaps))
        if table.rows > 1 and is_read and (column.role == "time" or is_reversed):
            check_order(table, column)
    return next(iter(likely + shown), None)


def suspect(table: DataTable, columns: list[DataColumn]) -> DataColumn | None:
    """A first column that only rises, which may hold uneven times or may be a signal."""
    first, *others = [column for column in table.columns if column.holds_numbers]
    is_free = others and first in columns and all(map(_PERHAPS_TIME.fullmatch, first.names[:1]))
    return first if is_free and table.rows >= _FEWEST_RISING and first.axis else None


def check_order(table: DataTable, column: DataColumn) -> None:
    """Refuse a column unless it holds times that rise."""
    if column.holds_numbers or column.as_times is None:
        table.numbers(column)
    axis = column.as_times
    if axis and (index := axis.first_fall):
        before, after = (quoted(str(cell)) for cell in column.cells[index - 1 : index + 1])
        fault = f"does not rise: it goes from {before} to {after} at {table.place(index)}"
        if max(axis.gaps) < 0:
            fault = "runs backwards"
        advice = f"put the rows in order of time, or give {option('time_column', NONE)}"
        raise InputError(f"{column.title} {fault}; {advice}", "times")


def without_repeats(table: DataTable, request: Request) -> DataTable:
    """A table with times, without each row that is the same as the one before it."""
    is_timed = request.time_column or any(column.role == "time" for column in table.columns)
    if not is_timed or request.time_column == NONE or table.origin == "lapspec":
        return table
    rows = list(zip(*(column.cells for column in table.columns), strict=True))
    kept = [k for k, row in enumerate(rows) if not k or row != rows[k - 1]]
    columns = [replace(c, cells=[c.cells[k] for k in kept]) for c in table.columns]
    return replace(table, columns=columns, place=lambda index: table.place(kept[index]))


def timed(
    file: SampleFile,
    table: DataTable,
    column: DataColumn | None,
    unread: list[DataColumn],
    request: Request,
) -> SampleFile:
    """The samples with the times in `column`, or with a count of rows times a stated step."""
    axis, is_count = column.axis if column else None, column is None
    if request.time_column:
        unread = []  # the user has spoken about the columns
    elif column and axis:
        are_whole = all(time.q == 1 for time in axis.instants)
        is_count = are_whole and column.role != "time" and (axis.step == 1 or bool(column.role))
        role = "counts the rows" if counts_rows(column) else "holds the times"
        guess = unless(f"{column.title} {role}", "time_column")
        file = replace(file, assumptions=(*file.assumptions, guess))
    constants = [c for c in unread if c.names and {*c.cells} <= {c.cells[0], ""}]
    lines = [*table.preamble, *(f"{c.names[0]} {c.cells[0]}" for c in constants)]
    stated = preamble.stated_step(lines)
    if stated and is_count and table.rows > 1:
        axis = stated.axis(axis.instants if axis else range(table.rows))
    elif column is None or axis is None or (is_count and counts_rows(column)):
        _warn_of_unused(lines, unread)
        return replace(file, index=axis)
    else:
        if stated and abs(stated.step - (axis.step or min(axis.gaps))) > stated.step / 100:
            caution("unread_times", f"{stated.words} is not read, since {axis.summary}")
        if column.holds_numbers and (unit := _unit(table, column, axis)):
            doubt = f"the times in {column.title} {unit}"
            caution("time_unit", f"{doubt}; eigenvalues are per unit of that column")
    return replace(file, axis=axis, description=f"{file.description}; {axis.summary}")


def _warn_of_unused(lines: list[str], columns: list[DataColumn]) -> None:
    """Where no times were found, name whatever looks as if it might give them."""
    numeric = (line for line in lines if re.search("[0-9]", line))
    found = [quoted(x, 60) for x in numeric if preamble.steps_in(x) or preamble.TIMING.search(x)]
    for column in columns:
        name = "".join(column.names[:1])
        is_named = column.role in ("time", "index") or preamble.TIMING.search(name)
        # One of a set, as x1 is, holds a signal.
        is_alone = column.role is None and not re.search(r"[0-9][\])]?$", name)
        rises = is_alone and len(column.cells) >= _FEWEST_RISING and column.axis
        if (is_named or rises) and len({*column.cells}) > 1 and not counts_rows(column):
            found.append(column.title)
    if found:
        advice = f"if it matters, give {option('tau')} or {option('time_column')}"
        caution(
            "unread_times",
            f"{' or '.join(found[:3])} is not read, though it looks like timing; {advice}",
        )


def _unit(table: DataTable, column: DataColumn, axis: TimeAxis) -> str | None:
    """Words on the unit of some times, if there is a sign that it is not the second."""
    stated = preamble.stated_units(table.preamble)
    for word in [*re.findall(r"[^\W\d_]+", " ".join(column.names)), *stated]:
        if SECONDS_IN.get(word.lower(), "1") != "1":
            return f"are in {quoted(word)}"
    # Spreadsheets and pandas turn a duration into a bare number, in a unit of their own.
    if table.origin == "pandas" and axis.digits.are_whole and column.role != "index":
        return "may be milliseconds, as pandas writes durations to JSON"
    # Days are whole milliseconds, of which a day has 27 · 3,200,000, yet have endless decimals.
    # Outside a workbook a step such as 1/30 is more likely a frame rate, so all of 27 must show.
    spans = [float(time - axis.instants[0]) * _MILLISECONDS_A_DAY for time in axis.instants[:30]]
    factor = 27 if table.origin == "workbook" else 3
    are_whole = all(span < 2**53 and abs(span - round(span)) <= 0.01 for span in spans)
    if are_whole and any(round(span) % factor for span in spans):
        return "may be days, as a spreadsheet stores durations"
    return None
