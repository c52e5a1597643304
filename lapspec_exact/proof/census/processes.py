"""An ordered map over processes that never outlive their parent.

The standard pools will not do: one waits for ever on a killed worker, the other cannot stop a busy
one, and `kill -9` of the parent leaves the workers of both behind.
"""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Iterable
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from lapspec_exact import progress
from lapspec_exact.algebra.balls import precision
from lapspec_exact.errors import InputError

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
    workers: list[multiprocessing.Process] = []
    pipes: list[Connection] = []
    busy: dict[Any, int] = {}
    finished: dict[int, R] = {}
    numbered, turn = enumerate(tasks), 0
    try:
        while True:
            while len(busy) < jobs and len(busy) + len(finished) < AHEAD * jobs:
                if (task := next(numbered, None)) is None:
                    break
                if len(busy) == len(pipes):
                    ours, theirs = multiprocessing.Pipe()
                    worker = multiprocessing.Process(
                        target=_serve, args=(work, theirs), daemon=True
                    )
                    with precision(53):  # so that no other thread holds its lock at the fork
                        worker.start()
                    theirs.close()
                    workers.append(worker)
                    pipes.append(ours)
                idle = next(pipe for pipe in pipes if pipe not in busy)
                idle.send(task[1])
                busy[idle] = task[0]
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
        raise InputError("a worker process died, perhaps for lack of memory") from None
    except OSError as error:
        raise InputError(f"cannot run {jobs:,} jobs: {error.strerror}") from None
    finally:
        for worker, pipe in zip(workers, pipes, strict=False):
            worker.kill()
            worker.join()
            pipe.close()


def _serve(work: Callable[[T], R], pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=_die_with_parent, daemon=True).start()
    try:
        with progress.listening(None):
            while True:
                pipe.send(work(pipe.recv()))
    except (EOFError, ConnectionError):
        return


def _die_with_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(1)
