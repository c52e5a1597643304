"""A directory of vectors: the same cases in three forms, a schema and checksums."""

import json
import re
from collections.abc import Iterable
from hashlib import sha256
from importlib import resources
from pathlib import Path

from lapspec_exact.grading import harness
from lapspec_exact.grading.files.record import flat_record, from_record, record, version_of
from lapspec_exact.grading.files.schema import FORMAT_NAME, VERSIONS, schema
from lapspec_exact.grading.flags import FLAGS
from lapspec_exact.grading.suite import choose
from lapspec_exact.grading.vector import Vector
from lapspec_exact.io.jsontext import load_json
from lapspec_exact.support import progress
from lapspec_exact.support.errors import InputError, LimitError, counted, quoted
from lapspec_exact.support.files import StrPath, opened, read_bytes, source_name, write_atomically
from lapspec_exact.support.notes import caution, option

_MAIN, _SUMS = "vectors.json", "SHA256SUMS"
FILES = (_MAIN, "vectors.txt", "requests.jsonl", "schema.json", _SUMS)
_HARNESS = ("test_vectors.py", "starter.py", "check_vectors.m", "starter.m")


def write_vectors(
    directory: StrPath, vectors: Iterable[Vector] | None = None, *, append: bool = False
) -> None:
    """Write `vectors`, by default the standard ones, to `directory`. The bytes never vary.

    With `append` they follow the cases that are already there, and a case that is there is not
    repeated. Otherwise they replace those cases, with a warning if any is lost. The
    harnesses and their starters are there to be edited, so they are never replaced.

    >>> import tempfile, networkx as nx, lapspec_exact as lx
    >>> mine = lx.Vector.from_system(lx.System(nx.path_graph(3)))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     lx.write_vectors(folder, [mine])
    ...     lx.read_vectors(folder)[0].expected == mine.expected
    True
    """
    name = source_name(directory)
    try:
        Path(directory).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the directory {name}: {error.strerror}") from None
    chosen, records = choose(vectors), []
    main = Path(directory, _MAIN)
    if main.is_file() and append:
        chosen = tuple({v.id: v for v in (*read_vectors(directory), *chosen)}.values())
    elif main.is_file():
        # The ids are only searched for, so that a damaged file can still be replaced.
        with opened(main) as file:
            text = file.read().decode(errors="replace")
        ids = set(re.findall(r'"id": "(\w+)"', text))
        if lost := len(ids - {vector.id for vector in chosen}):
            advice = f"{option('append', True)} keeps the cases that are there"
            caution("cases_replaced", f"this removes {counted(lost, 'case')} from {name}; {advice}")
    for vector in progress.track(chosen, "writing vectors"):
        with progress.listening(None):
            records.append(json.dumps(record(vector), allow_nan=False))
    version = max(map(version_of, chosen))
    flags = [{"name": name, "when": when, "catches": bug} for name, (when, bug) in FLAGS.items()]
    head = json.dumps({"format": FORMAT_NAME, "version": version, "flags": flags})
    files = {
        _MAIN: [head.removesuffix("}") + ', "cases": [', ",\n".join(records), "]}"],
        "vectors.txt": [f"{FORMAT_NAME} {version} {len(chosen)}", *map(flat_record, chosen)],
        "requests.jsonl": [vector.line for vector in chosen],
        "schema.json": [json.dumps(schema(version), indent=1)],
    }
    contents = {name: "\n".join([*lines, ""]).encode() for name, lines in files.items()}
    sums = "".join(f"{sha256(data).hexdigest()}  {name}\n" for name, data in contents.items())
    for name, data in {**contents, _SUMS: sums.encode()}.items():
        write_atomically(Path(directory, name), data)
    for name in _HARNESS:
        if not Path(directory, name).exists():
            write_atomically(
                Path(directory, name), resources.files(harness).joinpath(name).read_bytes()
            )


def read_vectors(path: StrPath) -> tuple[Vector, ...]:
    """The vectors of a directory, whose checksum must hold, or of a ``vectors.json`` by itself.

    >>> import lapspec_exact as lx
    >>> lx.read_vectors("nowhere")
    Traceback (most recent call last):
    lapspec_exact.support.errors.InputError: cannot read 'nowhere': No such file or directory
    """
    file = Path(path, _MAIN) if Path(path).is_dir() else Path(path)
    data, name = read_bytes(file), source_name(file)
    content = load_json(data.decode(errors="replace"), name)
    if not isinstance(content, dict) or content.get("format") != FORMAT_NAME:
        raise InputError(f"{name} is not in the format {FORMAT_NAME}")
    if content.get("version") not in VERSIONS:
        raise InputError(
            f"{name} has version {quoted(content.get('version'))} of {FORMAT_NAME}, and this"
            f" lapspec reads up to version {VERSIONS[-1]}; a later one needs a newer lapspec"
        )
    if Path(path).is_dir():
        sums = read_bytes(Path(path, _SUMS)).decode(errors="replace").splitlines()
        if f"{sha256(data).hexdigest()}  {_MAIN}" not in sums:
            raise InputError(f"{name} does not match its checksum in {_SUMS}")
    cases = content.get("cases")
    if not isinstance(cases, list):
        raise InputError(f"{name} has no list of cases")
    return tuple(_vector(case, f"case {k} of {name}") for k, case in enumerate(cases, 1))


def _vector(case: object, what: str) -> Vector:
    try:
        return from_record(case)
    except LimitError:
        raise
    except KeyError as error:
        raise InputError(f"{what} lacks the key {error}") from None
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} is malformed: {error}") from None
