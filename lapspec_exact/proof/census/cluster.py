"""An ordered map over a Dask cluster. The scheduler reruns the tasks of a worker that dies."""

from __future__ import annotations

import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError
from importlib import import_module
from importlib.metadata import version
from itertools import islice
from typing import Any, TypeVar

from lapspec_exact.errors import InputError, InputWarning, quoted
from lapspec_exact.proof.census.processes import AHEAD

T = TypeVar("T")
R = TypeVar("R")

_CONNECT_SECONDS = 10

# FLINT's precision is shared between threads, so a worker's threads take turns.
_ONE_THREAD = threading.Lock()


def map_on_cluster(
    work: Callable[[T], R], tasks: Iterable[T], address: str
) -> Generator[R | None, None, None]:
    """The results in order, with None for each second in which none came."""
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise InputError('a scheduler needs Dask: pip install ".[cluster]"') from None
    name = f"the Dask scheduler at {quoted(address, 200)}"
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot reach {name}: {_first_line(error)}") from None
    release, remaining = version("lapspec-exact"), iter(tasks)
    futures: deque[Any] = deque()
    try:
        if not client.nthreads():
            message = f"{name} has no workers; waiting for `dask worker` to start some"
            warnings.warn(message, InputWarning, stacklevel=2)
        while True:
            room = AHEAD * max(1, len(client.nthreads())) - len(futures)  # workers come and go
            for task in islice(remaining, max(0, room)):
                futures.append(client.submit(_census, work, task, release, pure=False))
            if not futures:
                return
            try:
                yield futures[0].result(timeout=1)
            except TimeoutError:
                yield None
                continue
            futures.popleft()
            while futures and futures[0].done():
                yield futures.popleft().result()
    except distributed.KilledWorker:
        raise InputError(
            "the same graphs killed several workers, perhaps for lack of memory"
        ) from None
    except ImportError as error:
        raise InputError(f"the cluster needs lapspec-exact on every machine: {error}") from None
    except (OSError, CancelledError, RuntimeError) as error:
        raise InputError(f"lost {name}: {_first_line(error)}") from None
    finally:
        client.close()


def _census(work: Callable[[T], R], task: T, release: str) -> R:
    if (here := version("lapspec-exact")) != release:
        raise InputError(f"a worker has lapspec-exact {here}, but this is {release}")
    with _ONE_THREAD:
        return work(task)


def _first_line(error: BaseException) -> str:
    return (str(error).splitlines() or [type(error).__name__])[0]
