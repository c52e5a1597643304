"""An ordered map over processes that never outlive their parent.

The standard pools will not do: one waits for ever on a killed worker, the other cannot stop a busy
one, and `kill -9` of the parent leaves the workers of both behind.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from functools import partial
from itertools import islice
from multiprocessing.connection import Connection, wait
from pickle import PicklingError
from typing import Any, TypeVar

import cloudpickle
from flint import ctx

from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.support import progress
from lapspec_exact.support.errors import InputError

T = TypeVar("T")
R = TypeVar("R")

# Tasks under way or waiting for their turn, for each core. This bounds the memory.
AHEAD = 4


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def map_in_processes(
    work: Callable[[T], R], tasks: Iterable[T], jobs: int
) -> Generator[R | None, None, None]:
    """The results in order, with None for each second in which none came."""
    workers: dict[Connection, multiprocessing.Process] = {}
    busy: dict[Any, int] = {}  # for a worker's pipe, the number of its task
    finished: dict[int, R] = {}
    numbered, turn = enumerate(tasks), 0
    try:
        while True:
            room = min(jobs - len(busy), AHEAD * jobs - len(busy) - len(finished))
            for number, task in islice(numbered, room):
                idle = next((pipe for pipe in workers if pipe not in busy), None)
                idle = idle or _start(work, workers)
                idle.send(task)
                busy[idle] = number
            if not busy:
                return
            ready: list[Any] = wait(list(busy), timeout=1)
            for pipe in ready:
                finished[busy.pop(pipe)] = pipe.recv()
            if turn not in finished:
                yield None
            while turn in finished:
                yield finished.pop(turn)
                turn += 1
    except (EOFError, ConnectionError):
        raise InputError(
            "a worker process died; unless it printed an error, it may have run out of memory"
        ) from None
    except OSError as error:
        raise InputError(f"cannot run {jobs:,} jobs: {error.strerror}") from None
    finally:
        for pipe, worker in workers.items():
            worker.kill()
            worker.join()
            pipe.close()


class _Portable(partial[R]):
    """A function that is pickled with its code, if a new process could not import it."""

    def __reduce__(self) -> tuple[Any, ...]:
        return cloudpickle.loads, (
            cloudpickle.dumps(partial(self.func, *self.args, **self.keywords)),
        )


def _start(work: Callable[[T], R], workers: dict[Any, multiprocessing.Process]) -> Connection:
    """The pipe to one more worker."""
    ours, theirs = multiprocessing.Pipe()
    worker = multiprocessing.Process(target=_serve, args=(_Portable(work), theirs), daemon=True)
    # A forked child has only the thread that forked, and would wait for ever on any other. So no
    # other thread may hold the lock on the precision, and FLINT's thread pool is emptied.
    with precision(53), theirs:
        threads, ctx.threads = ctx.threads, 1
        try:
            worker.start()
        except (PicklingError, AttributeError, TypeError) as error:
            raise InputError(f"cannot send the claim to another process: {error}") from None
        finally:
            ctx.threads = threads
    workers[ours] = worker
    return ours


def _serve(work: Callable[[T], R], pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    _die_with_parent()
    with progress.listening(None), suppress(EOFError, ConnectionError):
        while True:
            pipe.send(work(pipe.recv()))


def _die_with_parent() -> None:
    """End this process when the pipe that its parent holds open is closed."""
    parent = multiprocessing.parent_process()
    assert parent is not None

    def watch() -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    if sys.platform == "linux":
        import fcntl

        # That thread cannot run during a FLINT call. SIGIO from the kernel ends even such a call.
        signal.signal(signal.SIGIO, signal.SIG_DFL)
        fcntl.fcntl(parent.sentinel, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(parent.sentinel, fcntl.F_SETFL, os.O_ASYNC)
    if not parent.is_alive():
        os._exit(1)
