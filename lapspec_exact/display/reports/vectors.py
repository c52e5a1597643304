"""A set of test vectors, counted by model and difficulty."""

from collections import Counter
from collections.abc import Iterator, Sequence

from lapspec_exact.display.document import Block, Fields, Label, Paragraph, table
from lapspec_exact.grading.vector import MODELS, Vector
from lapspec_exact.support.errors import counted

_DIFFICULTIES = ("easy", "medium", "hard", "beyond")
_MOST_EXPLAINED = 3


def vectors_document(vectors: Sequence[Vector], folder: str) -> Iterator[Block]:
    counts = Counter((vector.model, vector.difficulty) for vector in vectors)
    models = [model for model in MODELS if any(vector.model == model for vector in vectors)]
    rows = [[model, *(str(counts[model, level]) for level in _DIFFICULTIES)] for model in models]
    yield table(["model", *_DIFFICULTIES], rows)
    required = sum(vector.required for vector in vectors)
    yield Paragraph((f"{counted(len(vectors), 'case')}, {required} required, in ", Label(folder)))
    # Each search for a τ takes a while, and the standard vectors have too many for that.
    if len(vectors) - required <= _MOST_EXPLAINED:
        yield Fields([("not required", f"{v.id}: {v.advice}") for v in vectors if v.advice])
