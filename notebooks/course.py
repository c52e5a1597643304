"""The one helper of the notebooks: it checks the answer to an exercise."""

from collections.abc import Callable
from typing import Any


def check(answer: Any, test: Callable[[Any], object], hint: str) -> None:
    """Say whether `answer` passes `test`. It never raises, so a notebook always runs through."""
    if answer is ...:
        print("Not yet: put your answer in place of the dots, and run this cell again.")
        return
    try:
        passed = bool(test(answer))
    except Exception as error:
        print(f"Not yet: trying your answer gave {type(error).__name__}: {error}\nHint: {hint}")
    else:
        print("Right!" if passed else f"Not yet. Hint: {hint}")
