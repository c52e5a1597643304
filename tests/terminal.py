"""Runs the command line inside the test process."""

import contextlib
import io
import json
import sys
from typing import NamedTuple
from unittest import mock

from lapspec_exact.cli.app import run


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def lapspec(*arguments, stdin=""):
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode()))),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        status = run(list(map(str, arguments)))
    return Result(status, out.getvalue(), err.getvalue())


def refusal(*arguments, stdin=""):
    """The one line of a command that must exit 2 and print no result."""
    result = lapspec(*arguments, stdin=stdin)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1), result
    return result.err
