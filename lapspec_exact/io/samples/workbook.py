"""Excel's .xlsx."""

import datetime
import io
import re
import zipfile
from dataclasses import replace
from typing import Any, NamedTuple

from lapspec_exact.io.arrays import library
from lapspec_exact.io.cells import Cell, is_number
from lapspec_exact.io.samples import layout
from lapspec_exact.io.samples.request import Request
from lapspec_exact.io.samples.table import (
    BYTES_A_SAMPLE,
    CELLS_A_SAMPLE,
    SPREADSHEET_ERROR,
    DataTable,
    Line,
)
from lapspec_exact.support import limits, progress
from lapspec_exact.support.errors import InputError, quoted


class _Sheet(NamedTuple):
    title: str
    visible: bool
    rows: list[Line]
    comments: dict[int, str]


def _cell(value: object, formula: object) -> Cell:
    if value is None:  # a program other than a spreadsheet writes formulas without their results
        return "" if formula is None else "#VALUE!"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    return value.isoformat() if isinstance(value, datetime.date) else str(value).strip()


def _sheet(values: Any, formulas: Any) -> _Sheet:
    rows: list[Line] = []
    comments, size = {}, 0
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # the stored ones are often wrong
    pairs = zip(values.values, formulas.values, strict=True)
    for number, (row, sources) in enumerate(progress.track(pairs, "reading the workbook"), 1):
        size += max(len(row), CELLS_A_SAMPLE // 2)
        limits.check("samples", size // CELLS_A_SAMPLE, "a tenth of the number of cells so far")
        cells = list(map(_cell, row, sources))
        while cells and cells[-1] == "":
            cells.pop()
        if len(cells) == 1 and re.match(rf"(?!{SPREADSHEET_ERROR})#", str(cells[0])):
            comments[number] = str(cells[0])[1:].strip()
        elif cells:
            rows.append((number, cells))
    return _Sheet(values.title, values.sheet_state == "visible", rows, comments)


def _holds_series(rows: list[Line]) -> bool:
    return sum(is_number(cell) for _, cells in rows[-50:] for cell in cells) > 1


def read(data: bytes, request: Request) -> DataTable:
    import openpyxl

    with library(".xlsx"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError("this archive is neither .xlsx nor .npz; unpack it, or save it as CSV")
        rows = (sum(member.file_size for member in archive.infolist()) - 10**6) // BYTES_A_SAMPLE
        limits.check("samples", rows, "the number of rows that the unpacked size suggests")
        books = [
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=cached).worksheets
            for cached in (True, False)
        ]
        sheets = list(map(_sheet, *books))

    filled = [sheet for sheet in sheets if _holds_series(sheet.rows)]
    filled = filled or [sheet for sheet in sheets if sheet.rows]
    filled = [sheet for sheet in filled if sheet.visible] or filled
    if not filled:
        raise InputError("the workbook is empty")
    if len(filled) > 1:
        titles = ", ".join(quoted(sheet.title) for sheet in filled[:6])
        raise InputError(f"several sheets hold numbers ({titles}); save the one to read by itself")
    table = layout.tabulate(filled[0].rows, request, "row", "", filled[0].comments)
    return replace(table, origin="workbook")
