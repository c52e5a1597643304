"""What a census does with each graph: everything that its records depend on."""

import json
import math
import shlex
from collections.abc import Sized
from dataclasses import dataclass
from itertools import combinations
from typing import Literal, Self

from lapspec_exact.algebra.numbers.fields.elements import field_of
from lapspec_exact.algebra.numbers.fields.field import joined, require_rational
from lapspec_exact.algebra.numbers.fields.reading import scalar_vector
from lapspec_exact.algebra.scalars.rationals import whole_number
from lapspec_exact.models.discrete import checked_model
from lapspec_exact.models.model import Model
from lapspec_exact.network.matrices import checked_matrix
from lapspec_exact.network.system import System
from lapspec_exact.support import limits
from lapspec_exact.support.errors import InputError, quoted

Observed = int | Literal["all"] | tuple[int, ...]
Output = tuple[int, ...]  # the nodes that are added up


@dataclass(frozen=True)
class Settings:
    model: Model
    matrix: str
    observe: str
    x0: str | tuple[str, ...]
    seed: int
    survey: bool
    sensors: int | None = None
    # The names of the user's functions.
    claim: str | None = None
    tally: str | None = None

    @classmethod
    def checked(
        cls, model: object, matrix: str | None, observe: str, x0: object, seed: int, survey: bool
    ) -> Self:
        """The settings with their defaults filled in, so that equal ones compare equal."""
        known = checked_model(model)
        matrix = checked_matrix(known.default_matrix if matrix is None else matrix)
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
        if not (isinstance(x0, str) and x0 in ("random", "ones")):
            state = scalar_vector(x0, "x0")
            require_rational(field_of(state), "a census")
            x0 = tuple(map(str, state))
        return cls(known, matrix, observe, x0, seed if x0 == "random" else 0, bool(survey))

    def observers(self, nodes: int) -> list[Observed]:
        """The observer of each case of one graph, in order."""
        if self.sensors is None:
            return ["all"] if self.observe == "all" else list(range(nodes))
        limits.check("samples", math.comb(nodes, self.sensors), "the number of sets of sensors")
        return list(combinations(range(nodes), self.sensors))

    def outputs(self, observe: Observed, nodes: int) -> list[Output]:
        """The channels of one case."""
        if isinstance(observe, tuple):
            return [observe] if self.observe == "all" else [(i,) for i in observe]
        return [tuple(range(nodes)) if observe == "all" else (observe,)]

    def system(self, graph: Sized, observe: Observed) -> System:
        """The system of one case."""
        model, outputs = self.model, self.outputs(observe, len(graph))
        return System(graph, model, outputs=outputs, x0=self.x0, seed=self.seed, matrix=self.matrix)

    def as_dict(self) -> dict[str, object]:
        """The settings as JSON data, under the names of their options."""
        optional = {"sensors": self.sensors, "claim": self.claim, "tally": self.tally}
        return self.model.as_dict() | {
            "matrix": self.matrix,
            "observe": self.observe,
            "x0": self.x0 if isinstance(self.x0, str) else list(self.x0),
            "seed": self.seed,
            "survey": self.survey,
            **{name: value for name, value in optional.items() if value is not None},
        }

    def command(self, graph6: str, observe: Observed) -> str:
        """The shell command that runs one case alone."""
        options = self.model.as_dict() | {
            "matrix": self.matrix,
            "observe": None if self.sensors else observe,
            "x0": self.x0 if isinstance(self.x0, str) else ",".join(self.x0),
            "seed": self.seed if self.x0 == "random" else None,
        }
        words = ["lapspec", "verify", f"g6:{graph6}"]
        for name, value in options.items():
            if value is not None:
                words += [f"--{name}", json.dumps(value) if name == "agent" else str(value)]
        for output in self.outputs(observe, 0) if self.sensors else []:
            words += ["--output", ",".join(map(str, output))]
        return shlex.join(words)
