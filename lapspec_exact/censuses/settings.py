"""What a census does with each graph: everything that its records depend on."""

import json
import shlex
from dataclasses import dataclass
from typing import Literal, Self

from lapspec_exact.algebra.numbers.fields.elements import field_of
from lapspec_exact.algebra.numbers.fields.field import joined, require_rational
from lapspec_exact.algebra.numbers.fields.reading import scalar_vector
from lapspec_exact.algebra.scalars.rationals import rational_vector, whole_number
from lapspec_exact.models.discrete import checked_model
from lapspec_exact.models.model import Model
from lapspec_exact.network.matrices import MATRICES
from lapspec_exact.network.system import System
from lapspec_exact.support.errors import InputError, quoted

Observed = int | Literal["all"]


@dataclass(frozen=True)
class Settings:
    model: Model
    matrix: str
    observe: str
    x0: str | tuple[str, ...]
    seed: int
    survey: bool
    claim: str | None = None  # its name

    @classmethod
    def checked(
        cls, model: object, matrix: str | None, observe: str, x0: object, seed: int, survey: bool
    ) -> Self:
        """The settings with their defaults filled in, so that equal ones compare equal."""
        known = checked_model(model)
        matrix = known.default_matrix if matrix is None else matrix
        if matrix not in MATRICES:
            raise InputError(f"matrix must be one of {', '.join(MATRICES)}, not {quoted(matrix)}")
        require_rational(joined([known.number_field, known.own_field]), "a census")
        if matrix == "normalized":
            raise InputError(
                "a census needs rational numbers, and the normalized matrix has square roots; the"
                " walk matrix has its eigenvalues, as 1 - λ",
                "irrational",
            )
        if not isinstance(observe, str) or observe not in ("each", "all"):
            raise InputError(f"in a census, observe must be each or all, not {quoted(observe)}")
        seed = whole_number(seed, "seed", minimum=0)
        if isinstance(x0, str) and x0 == "random":
            return cls(known, matrix, observe, x0, seed, bool(survey))
        ones = isinstance(x0, str) and x0 == "ones"
        if not ones:
            require_rational(field_of(scalar_vector(x0, "x0")), "a census")
        state = "ones" if ones else tuple(map(str, rational_vector(x0, "x0")))
        return cls(known, matrix, observe, state, 0, bool(survey))

    def system(self, graph: object, observe: Observed) -> System:
        """The system of one case."""
        model, matrix = self.model, self.matrix
        return System(graph, model, observe=observe, x0=self.x0, seed=self.seed, matrix=matrix)

    def observers(self, nodes: int) -> list[Observed]:
        """The observer of each case of one graph, in order."""
        return ["all"] if self.observe == "all" else list(range(nodes))

    def as_dict(self) -> dict[str, object]:
        """The settings as JSON data, under the names of their options."""
        return self.model.as_dict() | {
            "matrix": self.matrix,
            "observe": self.observe,
            "x0": self.x0 if isinstance(self.x0, str) else list(self.x0),
            "seed": self.seed,
            "survey": self.survey,
            **({} if self.claim is None else {"claim": self.claim}),
        }

    def command(self, graph6: str, observe: Observed) -> str:
        """The shell command that runs one case alone."""
        options = self.model.as_dict() | {
            "matrix": self.matrix,
            "observe": observe,
            "x0": self.x0 if isinstance(self.x0, str) else ",".join(self.x0),
            "seed": self.seed if self.x0 == "random" else None,
        }
        words = ["lapspec", "verify", f"g6:{graph6}"]
        for name, value in options.items():
            if value is not None:
                words += [f"--{name}", json.dumps(value) if name == "agent" else str(value)]
        return shlex.join(words)
