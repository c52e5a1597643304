"""Tell the format of a sample file, and hand it to its reader."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from lapspec_exact.io.samples import binary, delimited, native, structured
from lapspec_exact.io.samples.columns import choose
from lapspec_exact.io.samples.request import Request
from lapspec_exact.io.samples.result import SampleFile
from lapspec_exact.io.samples.table import BYTES_A_SAMPLE
from lapspec_exact.io.text import decode, naming, unpacked
from lapspec_exact.support import limits
from lapspec_exact.support.files import StrPath, opened, source_name

_OWN_HEADS = [f"# {native.FORMAT_NAME} {version}\n".encode() for version in native.VERSIONS]


def read_samples(
    path: StrPath,
    *,
    column: str | int | Sequence[str | int] | None = None,
    time_column: str | int | None = None,
    transpose: bool | None = None,
) -> SampleFile:
    """Read samples from text, JSON, .npy, .npz, .mat or .xlsx.

    Args:
        path: the file, or ``-`` for standard input.
        column: the name of a column or its number from 1, a list of those, or ``"all"``.
        time_column: the column of times, in the same way, or ``"none"``.
        transpose: whether time runs along the rows. Each row then counts as a column.

    Returns:
        The samples, with their times if a column or a header gives them. Whatever had to be
        guessed is among its `assumptions`, and among those of an estimate that is made from it.

    Raises:
        InputError: for a malformed file, times that do not rise, a gap, complex numbers, or two
            readings that are both plausible.

    >>> import pathlib, tempfile, lapspec_exact as lx
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "decay.csv")
    ...     _ = path.write_text("t;y\\n0;1,000\\n0,5;0,607\\n1;0,368\\n")
    ...     file = lx.read_samples(path)
    >>> file.values, file.spacing
    (('1.000', '0.607', '0.368'), Fraction(1, 2))
    >>> lx.estimate(file, lx.Continuous()).model
    Continuous(tau='1/2')
    """
    request = Request(column, time_column, transpose)
    with opened(path) as stream, naming(source_name(path)):
        data = stream.readline(100)
        if data in _OWN_HEADS:  # it can run to gigabytes, so it is read line by line
            head = [data, stream.readline(), stream.readline()]
            lines = (line.decode(errors="replace") for line in chain(head, stream))
            table, data = delimited.read_lines(lines, request), b"".join(head)
        else:
            data = unpacked(
                data + stream.read(), BYTES_A_SAMPLE * limits.current().samples, "samples"
            )
            found = binary.read(data, path, request)
            text = "" if found else decode(data)
            table = found or structured.read_json(text, request) or delimited.read(text, request)
        return replace(choose(table, request), model=native.stated_model(data))
