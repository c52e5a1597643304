"""Runs ``python -m lapspec_exact`` inside the test process, knowing no module of the package."""

import contextlib
import io
import json
import runpy
import shlex
import sys
from pathlib import Path
from unittest import mock

import pytest

RELEASES = [Path(__file__).parent / version for version in ("0.1.0", "0.2.0")]


def recorded(pattern):
    """Each file of any release that matches, as the parameter of a test."""
    paths = [(release, path) for release in RELEASES for path in sorted(release.glob(pattern))]
    assert paths, pattern
    return [pytest.param(path, id=str(path.relative_to(top.parent))) for top, path in paths]


def load(path):
    return json.loads(path.read_text("utf-8"))


def lapspec(line):
    """The exit status and the standard output of a command line."""
    out = io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["lapspec", *shlex.split(line)]),
        contextlib.redirect_stdout(out),
        pytest.raises(SystemExit) as ending,
    ):
        runpy.run_module("lapspec_exact", run_name="__main__")
    return ending.value.code or 0, out.getvalue()
