"""Long computations say here what they are doing. Whoever owns the terminal may listen."""

from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import AbstractContextManager
from contextvars import ContextVar
from typing import TypeVar

from lapspec_exact.support.scopes import setting

T = TypeVar("T")

Listener = Callable[[str, int | None, int | None], None]

_LISTENER: ContextVar[Listener | None] = ContextVar("progress", default=None)


def listening(listener: Listener | None) -> AbstractContextManager[None]:
    """Send reports to `listener` inside the block. None silences the steps of an inner loop."""
    return setting(_LISTENER, listener)


def report(task: str, done: int | None = None, total: int | None = None) -> None:
    """Say that `task` is under way, with `done` of `total` steps finished if those are known."""
    listener = _LISTENER.get()
    if listener is not None:
        listener(task, done, total)


def track(items: Iterable[T], task: str, total: int | None = None) -> Iterable[T]:
    """The same items, with a report before each. It costs nothing when nobody listens.

    The `total` need not be given for a collection that has a length.
    """
    listener = _LISTENER.get()
    if listener is None:
        return items
    if total is None and isinstance(items, Sized):
        total = len(items)

    def reporting() -> Iterator[T]:
        for done, item in enumerate(items):
            listener(task, done, total)
            yield item

    return reporting()
