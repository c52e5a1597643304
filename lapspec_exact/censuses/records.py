"""The ``--out`` file: one JSON line a case, in the order of the graphs, and only ever appended to.

Every line is a case. The first also carries the format's name and version, and the settings. A
crash can only cut the end off, so the file is its own checkpoint.
"""

import ast
import json
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from types import NoneType
from typing import IO, Any, get_args, get_type_hints

from lapspec_exact.censuses.cases import Case
from lapspec_exact.censuses.conjecture import Questions, cases_of
from lapspec_exact.censuses.fingerprint import fingerprint
from lapspec_exact.censuses.result import Totals
from lapspec_exact.censuses.settings import Settings
from lapspec_exact.censuses.streams import Entry
from lapspec_exact.support import progress
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.files import StrPath, source_name

FORMAT_NAME = "lapspec-census"
# A file has the lowest version that can hold it, so that an older release refuses only what it
# must: 2 added claims, and 3 sets of sensors and tallies.
_VERSIONS = (1, 2, 3)

_FIRST_STARTS, _LATER_STARTS = f'{{"format": "{FORMAT_NAME}"'.encode(), b'{"graph6": "'
_SYNC_SECONDS = 10  # the most work that a power cut can lose
# The types that each key of a record may have, where NoneType stands for null or for no such key.
_TYPES = {
    **{key: get_args(hint) or (hint,) for key, hint in get_type_hints(Case).items()},
    "observe": (int, str, list),
    "tally": (str, NoneType),
    "polynomial": (list, NoneType),
}


def record(case: Case) -> str:
    """A case as a line of the file."""
    optional, fields = Case._field_defaults, case._asdict()
    fields["tally"] = case.tally and _literal(*case.tally)
    return (
        json.dumps({k: v for k, v in fields.items() if v is not None or k not in optional}) + "\n"
    )


def _literal(key: object) -> str | None:
    """A key as a Python literal. One that has none is worked out again on resuming."""
    with suppress(ValueError, SyntaxError, TypeError):
        if {ast.literal_eval(text := repr(key))} == {key}:
            return text
    return None


@dataclass
class Records:
    """An open file. `resume` comes before `append`."""

    _file: IO[bytes]
    _name: str
    _settings: Settings
    _digest: str | None
    _synced: float = 0

    def resume(
        self, entries: Iterator[Entry], totals: Totals, questions: Questions
    ) -> Iterator[Entry]:
        """Add each graph that the file holds in full to `totals`, and return those that are left.

        The file is changed only after all of it has matched the graphs and the settings.
        """
        self._file.seek(0)
        stored, end, unfinished = self._stored(), 0, []
        for entry in entries:
            graph6, observers, cases = (
                entry.code.text,
                self._settings.observers(entry.code.nodes),
                [],
            )
            for observe, (number, case) in zip(observers, stored, strict=False):
                if (case.graph6, case.observe) != (graph6, observe):
                    raise InputError(
                        f"line {number} of {self._name} is for {quoted(case.graph6)}, observer"
                        f" {quoted(case.observe)}, where this census has {quoted(graph6)},"
                        f" observer {observe}; use the same graphs, or another file"
                    )
                cases.append(case)
            if len(cases) < len(observers):
                unfinished.append(entry)
                break
            end = self._file.tell()
            for i, case in enumerate(cases):
                if self._settings.tally and case.ok and not case.tally:
                    key = questions.key(cases_of(graph6, self._settings)[i])
                    cases[i] = case._replace(tally=key)
            totals.add_graph(cases)
            progress.report("resuming: graph", totals.counts["graphs"])
        for number, _ in stored:
            raise InputError(
                f"{self._name} goes on past the last of these graphs, at line {number}; use the"
                " same graphs, or another file"
            )
        if self._file.seek(0, os.SEEK_END) > end:
            self._file.truncate(end)
        self._file.seek(end)
        return chain(unfinished, entries)

    def append(self, lines: str) -> None:
        if lines and self._file.tell() == 0:
            settings = self._settings
            version = 3 if settings.sensors or settings.tally else 2 if settings.claim else 1
            header = {"format": FORMAT_NAME, "version": version}
            if self._digest:
                header["fingerprint"] = self._digest
            opening = json.dumps(header | {"settings": settings.as_dict()})
            lines = f"{opening[:-1]}, {lines[1:]}"
        self._file.write(lines.encode())
        self._file.flush()
        if time.monotonic() - self._synced > _SYNC_SECONDS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def _stored(self) -> Iterator[tuple[int, Case]]:
        """The whole lines. A last one that was cut short is passed over, if it can be ours."""
        for number, line in enumerate(self._file, 1):
            start = _FIRST_STARTS if number == 1 else _LATER_STARTS
            stub = line.rstrip(b"\0") if number > 1 else line  # a power cut can leave zeros
            if not line.endswith(b"\n") and start.startswith(stub[: len(start)]):
                return
            fields = case = None
            with suppress(ValueError, SyntaxError, TypeError, KeyError, RecursionError):
                fields = json.loads(line)
                case = _case(Case._field_defaults | fields)
            if number == 1:
                self._check_header(fields)
            if case is None or not line.endswith(b"\n"):
                raise InputError(f"line {number} of {self._name} is not a census record")
            yield number, case

    def _check_header(self, fields: Any) -> None:
        if not isinstance(fields, dict) or fields.get("format") != FORMAT_NAME:
            raise InputError(f"{self._name} exists and is not a census; use another file")
        if fields.get("version") not in _VERSIONS:
            raise InputError(
                f"{self._name} is a census of version {quoted(fields.get('version'))}, and this"
                f" release reads up to version {_VERSIONS[-1]}"
            )
        if fields.get("fingerprint") != self._digest:
            written = "another claim or tally" if "fingerprint" in fields else "no claim or tally"
            raise InputError(
                f"{self._name} was written with {written}; use the same, or another file",
                "other_claim",
            )
        stored = fields.get("settings")
        for key, value in ({"sensors": None} | self._settings.as_dict()).items():
            before = stored.get(key) if isinstance(stored, dict) else None
            if before != value:
                raise InputError(
                    f"{self._name} was written with {key} = {quoted(before)}, not {quoted(value)};"
                    " use the same settings, or another file"
                )


def _case(fields: dict[str, Any]) -> Case | None:
    if any(type(fields[key]) not in types for key, types in _TYPES.items()):
        return None
    fields["tally"] = fields["tally"] and (ast.literal_eval(fields["tally"]),)
    hash(fields["tally"])
    return Case._make(tuple(x) if type(x) is list else x for x in map(fields.get, Case._fields))


@contextmanager
def open_records(path: StrPath, settings: Settings, questions: Questions) -> Iterator[Records]:
    """Open or create the file, and keep other censuses out of it."""
    asked = tuple(questions) if settings.tally else questions.claim
    name, digest = source_name(path), (settings.claim or settings.tally) and fingerprint(asked)
    try:
        if path == "-" or (Path(path).exists() and not Path(path).is_file()):
            raise InputError(f"records need an ordinary file to resume from, not {name}")
        with Path(path).open("a+b") as file:
            _lock(file, name)
            yield Records(file, name, settings, digest)
            os.fsync(file.fileno())
    except OSError as error:
        raise InputError(f"cannot write {name}: {error.strerror}") from None


def _lock(file: IO[bytes], name: str) -> None:
    if sys.platform != "win32":
        import fcntl

        try:  # unlike flock, this lock is not inherited, so it ends with the process
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise InputError(f"another census is writing {name}", "records_locked") from None
