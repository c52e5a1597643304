"""The one helper of the notebooks: it checks the answer to an exercise."""

from collections.abc import Callable
from fractions import Fraction
from numbers import Real
from typing import Any


def check(answer: Any, test: Callable[[Any], object], hint: str) -> None:
    """Say whether `answer` passes `test`. It never raises, so a notebook always runs through."""
    if answer is ...:
        print("Not yet: put your answer in place of the dots, and run this cell again.")
        return
    try:
        passed = bool(test(plain(answer)))
    except Exception as error:
        print(f"Not yet: trying your answer gave {type(error).__name__}: {error}\nHint: {hint}")
    else:
        print("Right!" if passed else f"Not yet. Hint: {hint}")


def plain(answer: Any) -> Any:
    """An answer in lists and exact numbers, whether it came as a tuple, an array or a matrix."""
    if hasattr(answer, "toarray"):  # scipy.sparse
        answer = answer.toarray()
    if hasattr(answer, "tolist"):  # numpy and sympy
        is_single = getattr(answer, "shape", None) == (1, 1)
        answer = answer[0, 0] if is_single else answer.tolist()
    if isinstance(answer, dict):
        return {key: plain(value) for key, value in answer.items()}
    if isinstance(answer, list | tuple | set | range):
        items = [plain(item) for item in answer]
        if all(isinstance(item, list) for item in items):
            if len(items) == 1:  # a matrix of one row or one column is a vector
                return items[0]
            if all(len(row) == 1 for row in items):
                return [row[0] for row in items]
        return items
    if isinstance(answer, Real):
        exact = Fraction(str(answer))  # so 0.1 means 1/10
        return int(exact) if exact.denominator == 1 else exact
    return answer
