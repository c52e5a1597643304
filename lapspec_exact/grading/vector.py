"""One test case: a request, the true answer, and how close is close enough."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

from lapspec_exact.algebra.numbers.fields.field import require_rational
from lapspec_exact.algebra.scalars.rationals import whole_number
from lapspec_exact.grading.adapter import for_requests, takes_order
from lapspec_exact.grading.flags import flags_of
from lapspec_exact.grading.problem import Problem, served
from lapspec_exact.grading.protocol import Request, as_data, as_reply, request_for
from lapspec_exact.grading.tolerance import HUGE, Obstacle, tolerances
from lapspec_exact.grading.verdict import Expected, Judgement, judge
from lapspec_exact.models.model import Model
from lapspec_exact.network.simulation import exact_samples
from lapspec_exact.network.system import System
from lapspec_exact.support import limits
from lapspec_exact.support.errors import InputError, counted

MODELS = ("discrete", "discrete-agents", "continuous", "continuous-agents")


def model_name(model: Model) -> str:
    return model.time if model.agent is None else f"{model.time}-agents"


def identifier_of(request: Request) -> str:
    """It starts with a letter, so that no reader takes it for a number."""
    return "v" + hashlib.sha256(json.dumps(request).encode()).hexdigest()[:11]


@dataclass(frozen=True, repr=False)
class Vector:
    """A golden test vector. `vectors` gives the standard ones, and `from_system` your own.

    Attributes:
        id: a hash of the request, so it is stable and reveals nothing.
        name: what the system is.
        line: the request, as the line of JSON that a candidate reads.
        expected: the ``value``, ``order`` and ``tolerance`` of each visible eigenvalue.
        obstacle: None if the case is required; else ``rank``, ``separation`` or ``range``.
        flags: the traps that the case holds.

    >>> import networkx as nx, lapspec_exact as lx
    >>> vector = lx.Vector.from_system(lx.System(nx.path_graph(4), x0=[1, 1, 1, 2]))
    >>> vector.required, vector.flags, vector.request["samples"][:4]
    (True, ('rank_stall', 'full_rank'), [1.0, 1.0, 1.0, 1.25])
    >>> vector.check(lx.float_pencil)
    >>> vector.check(lambda request: [1.0])
    Traceback (most recent call last):
    AssertionError: ... missing -1, -0.5, 0.5...
    """

    id: str
    name: str
    system: System
    line: str
    expected: tuple[Expected, ...]
    obstacle: Obstacle | None
    flags: tuple[str, ...]

    @classmethod
    def from_system(cls, system: System, nodes: int | None = None, name: str | None = None) -> Self:
        """The vector of `system`. `nodes` is the bound to send, by default the true size.

        Raises:
            InputError: for irrational entries, aliasing, or a sample past the range of float64.
        """
        size, model = served(system).nodes, system.model
        require_rational(system.number_field, "a golden vector")
        bound = size if nodes is None else whole_number(nodes, "nodes", minimum=size)
        limits.check("nodes", bound, "the bound on the nodes")
        problem = Problem.of(system, bound)
        if problem.aliasing:
            message = f"no precision recovers this spectrum, because of {problem.aliasing}"
            raise InputError(message, "aliasing")
        request = request_for(exact_samples(system, model.samples_for(2 * bound)), model, bound)
        identifier = identifier_of(request)
        title = system.description if name is None else str(name)
        line = json.dumps({"id": identifier, **request})
        expected, obstacle = tolerances(problem, request["samples"])
        flags = flags_of(system, problem, request["samples"])
        return cls(identifier, title, system, line, expected, obstacle, flags)

    def with_spare(self, spare: int) -> Self:
        """The same case, under the same id, with more samples and tolerances that allow for them.

        Raises:
            InputError: if a sample is past the range of float64.
        """
        model, nodes = self.system.model, self.request["nodes"]
        problem = Problem.of(self.system, nodes, spare)
        request = request_for(
            exact_samples(self.system, problem.first + problem.count), model, nodes
        )
        expected, obstacle = tolerances(problem, request["samples"])
        line = json.dumps({"id": self.id, **request, "spare": spare})
        return replace(self, line=line, expected=expected, obstacle=self.obstacle or obstacle)

    def with_rank(self) -> Self:
        """The same case, whose request also holds the rank."""
        return replace(self, line=json.dumps(self.request | {"rank": self.rank}))

    @property
    def is_plain_sum(self) -> bool:
        """Whether the samples are themselves the moments of one mode or more."""
        return self.system.model.agent is None and self.rank > 0

    @property
    def request(self) -> dict[str, Any]:
        """A new copy of all that a candidate is told."""
        return dict(json.loads(self.line))

    @property
    def required(self) -> bool:
        """Whether float64 can settle the rank and separate the eigenvalues."""
        return self.obstacle is None

    @property
    def rank(self) -> int:
        """The number of visible eigenvalues, each counted with its order."""
        return sum(value.order for value in self.expected)

    @property
    def model(self) -> str:
        """``discrete``, ``discrete-agents``, ``continuous`` or ``continuous-agents``."""
        return model_name(self.system.model)

    @property
    def difficulty(self) -> str:
        """``easy``, ``medium`` or ``hard`` by the widest tolerance, or ``beyond``."""
        if not self.required:
            return "beyond"
        widest = max((value.tolerance for value in self.expected), default=0)
        if widest <= 1e-9:
            return "easy"
        return "medium" if widest <= 1e-6 else "hard"

    def check(self, candidate: Callable[..., object]) -> None:
        """Raise `AssertionError` if `candidate` fails this case, and let its own errors through.

        A case that is not required is not run, nor is one that ``f(samples, order)`` cannot answer.
        """
        __tracebackhide__ = True  # pytest then shows the caller's line
        if takes_order(candidate):
            if self.is_plain_sum:
                self.with_rank().check(for_requests(candidate))
        elif self.required:
            detail = judge(self.expected, as_reply(candidate(self.request))).detail
            if detail:
                raise AssertionError(f"{self.id} ({self.name}; {', '.join(self.flags)}): {detail}")

    def __str__(self) -> str:
        return self.id

    def __repr__(self) -> str:
        count = counted(len(self.expected), "eigenvalue")
        return f"<Vector {self.id}: {self.name}; {self.model}, {count}, {self.difficulty}>"


@dataclass(frozen=True, repr=False, kw_only=True)
class CaseGrade(Judgement):
    """How a candidate did on one `vector`."""

    vector: Vector

    @property
    def id(self) -> str:
        return self.vector.id

    @property
    def verdict(self) -> str:
        """``passed``, ``failed`` or ``beyond_precision``."""
        if not self.vector.required:
            return "beyond_precision"
        return "passed" if self.outcome == "correct" else "failed"

    @property
    def failed(self) -> bool:
        return self.verdict == "failed"

    @property
    def size(self) -> tuple[bool, int, int]:
        """A key that puts first the case that is easiest to work through by hand."""
        return self.outcome == "not_run", len(self.vector.request["samples"]), len(self.vector.line)

    def as_dict(self) -> dict[str, object]:
        return {
            **{key: getattr(self, key) for key in ("id", "verdict", "outcome", "detail")},
            **{key: getattr(self.vector, key) for key in ("name", "model", "difficulty")},
            "flags": list(self.vector.flags),
            "digits": None if self.digits is None else round(self.digits, 2),
            "excess": None if self.excess is None else min(self.excess, HUGE),
            "missing": as_data(self.missing),
            "spurious": as_data(self.spurious),
        }

    def __repr__(self) -> str:
        detail = f": {self.detail}" if self.detail else ""
        return f"<{self.id}: {self.verdict}{detail}>"
