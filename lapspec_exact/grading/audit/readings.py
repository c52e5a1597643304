"""A user's samples and answers as numbers, each with the error of the digits it is written to."""

import math
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from lapspec_exact.algebra.numbers.fields.reading import scalar, split_at_commas
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.scalars.arrays import flattened, is_row, listed
from lapspec_exact.algebra.scalars.decimals import nearest_double
from lapspec_exact.algebra.scalars.rationals import DecimalParts, stored_value
from lapspec_exact.grading.problem import nearly
from lapspec_exact.grading.protocol import MOST_VALUES
from lapspec_exact.grading.verdict import Answer, distance
from lapspec_exact.io import arrays
from lapspec_exact.io.jsontext import load_json
from lapspec_exact.io.samples import binary
from lapspec_exact.io.samples.request import ALL, NONE, Request
from lapspec_exact.io.samples.table import BYTES_A_SAMPLE
from lapspec_exact.io.text import decode, naming, unpacked
from lapspec_exact.samples import Samples, exact_sample
from lapspec_exact.samples.digits import Digits
from lapspec_exact.support.errors import InputError, counted, quoted
from lapspec_exact.support.files import read_bytes, source_name
from lapspec_exact.support.notes import caution, option

# A decimal of at most this many digits stands for a double; numpy.savetxt writes 19.
_DOUBLE_DIGITS = 21

# Nobody rounds to one significant digit, so ``1, 0.5`` is not read as 1 ± 0.5.
_COARSEST = 1 / 20

_REAL = r"(?:\d+/\d+|(?:\d+\.?\d*|\.\d+)(?:[ed][+-]?\d+)?)"
_UNIT = r"\*?(?:im|[ij])"
_ANSWER = re.compile(
    rf"(?P<alone>[+-]?{_REAL}){_UNIT}"
    rf"|(?P<re>[+-]?{_REAL})(?: *(?P<im>[+-] *{_REAL}){_UNIT})?",
    re.IGNORECASE,
)
_FORMULA = re.compile(r"√|[a-z]\(")
_SEPARATORS = " \t,;()[]{}\"'"


class Column(NamedTuple):
    """One channel: the numbers that a program holds, and the digits they are written to."""

    values: list[fmpq]
    digits: Digits

    @property
    def is_single(self) -> bool:
        return self.digits.arithmetic is not None and self.digits.arithmetic.bits <= 24


def sample_columns(samples: Any, width: int) -> list[Column]:
    """The `width` channels of a list, a table with time down the rows, or a file that was read."""
    if not isinstance(samples, Samples):
        rows = listed(samples, "samples")
        # The system says how many channels there are, so the table may be wider than it is long.
        is_table = rows and all(is_row(row) and len(row) == width for row in rows)
        samples = Samples(tuple(zip(*rows, strict=True))) if is_table else Samples.of(rows)
    if samples.axis and not samples.axis.step:
        caution("times_unused", "the file's times are uneven, but an audit takes them to be even")
    channels = samples.channels
    if len(channels) != width:
        raise InputError(
            f"the samples have {counted(len(channels), 'column')}, but the system has"
            f" {counted(width, 'channel')}; choose {'one' if width == 1 else 'each'} with"
            f" {option('column')}",
            "which_column",
        )
    return list(map(_column, channels))


def _column(given: Any) -> Column:
    digits, values = Digits(given), []
    for k, (value, entry) in enumerate(zip(given, digits.entries, strict=True)):
        exact = exact_sample(value, k)
        if not (isinstance(exact, fmpq) or exact.is_real):
            raise InputError(f"sample {k} is not real: {quoted(value)}")
        if isinstance(value, str) and isinstance(entry, DecimalParts):
            is_double = entry.exponent and abs(entry.digits) < 10**_DOUBLE_DIGITS
            value = nearest_double(entry.value()) if is_double else value
        values.append(stored_value(value) or nearly(exact))
    return Column(values, digits)


def answer_values(answers: Any) -> list[Answer]:
    """From numbers, pairs [re, im], text such as ``"0, 1.5+0.87i"``, or the `Path` of a file."""
    if isinstance(answers, os.PathLike):
        with naming(source_name(answers)):
            answers = _file(os.fspath(answers))
    if isinstance(answers, str):
        answers = _text(answers)
    if isinstance(answers, Mapping):
        answers = answers.get("eigenvalues", answers)
    items = listed(getattr(answers, "eigenvalues", answers), "answers")
    if getattr(answers, "ndim", 0) == 2 and 1 in answers.shape:  # a row or a column
        items = flattened(answers, "answers")
    if len(items) > MOST_VALUES:
        raise InputError(f"there are over {MOST_VALUES:,} answers", "bad_answer")
    pairs = list(map(_parts, items))
    values = list(map(_value, pairs, items, count(1)))
    # The ``.0`` of a float is no digit.
    written = [int(x) if isinstance(x, float) and x.is_integer() else x for x in chain(*pairs)]
    errors = np.reshape(list(map(nearest_double, Digits(written).errors)), (-1, 2)).tolist()
    return [
        Answer(z, min(math.hypot(real, z.imag and imaginary), _COARSEST * distance(z, 0) or real))
        for z, (real, imaginary) in zip(values, errors, strict=True)
    ]


def _parts(item: Any) -> list[Any]:
    """The real and imaginary parts in forms that keep their digits, or else some other list."""
    if isinstance(item, Mapping):  # an eigenvalue in our own JSON
        return [item.get("re"), item.get("im")]
    if isinstance(item, str) and _FORMULA.search(item):
        # A formula must be linear in the imaginary unit, so its values at 0 and 1 give its parts.
        a, b, c = (scalar(re.sub(r"\b[Iij]\b", f"({k})", item), "an answer") for k in range(3))
        return [a, b - a] if c - b == b - a else []
    if isinstance(item, str):
        match = _ANSWER.fullmatch(item.strip(_SEPARATORS).replace("\N{MINUS SIGN}", "-"))
        if match is None:
            return []
        return [match["re"] or "0", match["alone"] or (match["im"] or "0").replace(" ", "")]
    if isinstance(item, Number) or getattr(item, "is_number", False):  # ours and sympy's
        return [stored_value(x) or x for x in (complex(item).real, complex(item).imag)]
    if isinstance(item, Iterable):
        parts = listed(item, "an answer")
        return _parts(parts[0]) if len(parts) == 1 else parts
    return [] if isinstance(item, bool) else [getattr(item, "real", item), getattr(item, "imag", 0)]


def _value(parts: list[Any], item: object, number: int) -> complex:
    with suppress(ValueError):
        real, imaginary = (nearest_double(nearly(scalar(part, "a part"))) for part in parts)
        if math.isfinite(real) and math.isfinite(imaginary):
            return complex(real, imaginary)
    example = "such as 0.25, 2-sqrt(2) or 1.5+0.87i"
    raise InputError(
        f"answer {number} must be a finite number {example}, not {quoted(item)}", "bad_answer"
    )


def _file(path: str) -> object:
    """The text of a file, the rows of a workbook, or the one array of numbers in it."""
    data = unpacked(read_bytes(path), BYTES_A_SAMPLE * MOST_VALUES, "samples")
    variables = arrays.variables(data, path)
    if variables is None:
        sheet = binary.read(data, path, Request(ALL, NONE, False))
        return (
            list(zip(*(column.cells for column in sheet.columns), strict=True))
            if sheet
            else decode(data)
        )
    numeric = [v for v in variables if v.kind == "number" and math.prod(v.shape) <= 2 * MOST_VALUES]
    named = [v for v in numeric if v.name in ("eigenvalues", "answers", "lambda")] or numeric
    if len(named) != 1:
        raise InputError("the answers must be the only array of numbers, or be named eigenvalues")
    return named[0].load()


def _text(text: str) -> object:
    """JSON, or numbers between any separators. Several lines of two real numbers are pairs."""
    if text.lstrip().startswith("{"):
        return load_json(text, "the answers")
    text = re.sub(r"\]\s*,\s*\[", "\n", text.replace("\N{MINUS SIGN}", "-"))
    lines = [line for line in re.sub(r"[#%].*", "", text).splitlines() if line.strip(_SEPARATORS)]
    if len(lines) > 1 and not re.search(r"\d|\b(?:nan|inf|infinity)\b", lines[0], re.IGNORECASE):
        del lines[0]  # a header
    rows = list(map(_words, lines))
    is_table = len(rows) > 1 or re.match(r"\s*\[\s*\[", text)
    if is_table and all(len(row) == 2 and not re.search("[ijIJ]", "".join(row)) for row in rows):
        return rows
    return [word for row in rows for word in row]


def _words(line: str) -> list[str]:
    """A formula can hold spaces, and so can a complex number from MATLAB, Julia or numpy."""
    if _FORMULA.search(line):
        return [word.strip(" []\"'") for word in split_at_commas(line.replace(";", ","))]
    joined = re.sub(rf"(?<=[\d.])\s*([+-])\s*({_REAL}{_UNIT})", r"\1\2", line, flags=re.IGNORECASE)
    return [word for word in re.split(f"[{re.escape(_SEPARATORS)}]+", joined) if word]
