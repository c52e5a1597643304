"""One test case: a request, the true answer, and how close is close enough."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Context
from typing import Any, Self

import numpy as np

from lapspec_exact.algebra.scalars.rationals import whole_number
from lapspec_exact.grading.adapter import for_requests, takes_order
from lapspec_exact.grading.causes import slips
from lapspec_exact.grading.flags import flags_of
from lapspec_exact.grading.precision import likely_taus
from lapspec_exact.grading.problem import Problem
from lapspec_exact.grading.protocol import Request, as_data, as_reply, request_of, shows_poles
from lapspec_exact.grading.tolerance import (
    GAP_BOTTOM,
    LARGEST,
    OBSTACLES,
    SMALLEST,
    Obstacle,
    Tolerances,
)
from lapspec_exact.grading.verdict import Answer, Expected, Judgement, judge
from lapspec_exact.models.model import Model
from lapspec_exact.network.system import System, checked_system
from lapspec_exact.support import limits
from lapspec_exact.support.cached import cached_property
from lapspec_exact.support.errors import InputError, counted
from lapspec_exact.support.notes import Note

# What stands for anything larger, since JSON has no infinity.
_HUGE = 1e300

MODELS = ("discrete", "discrete-agents", "continuous", "continuous-agents")


def model_name(model: Model) -> str:
    return model.time if model.agent is None else f"{model.time}-agents"


def identifier_of(request: Request) -> str:
    """It starts with a letter, so that no reader takes it for a number."""
    return "v" + hashlib.sha256(json.dumps(request).encode()).hexdigest()[:11]


def _case(
    problem: Problem, nodes: int
) -> tuple[dict[str, Any], tuple[Expected, ...], Obstacle | None]:
    """The request, the eigenvalues with their tolerances, and what puts them beyond float64."""
    system, bounds = problem.system, Tolerances(problem)
    request = request_of(problem.samples, system.model, nodes, len(system.runs))
    two_digits = Context(2, ROUND_CEILING).create_decimal_from_float
    tolerances = [min(float(two_digits(x)), _HUGE) for x in bounds.tolerances]
    sizes = [abs(y) for y in np.ravel(request["samples"]) if y] or [0]
    has_noise = 2 * problem.rank < problem.count or system.channels > 1
    passes: dict[Obstacle, bool] = {
        "range": SMALLEST < min(sizes) <= max(sizes) < LARGEST,
        "ambiguity": not problem.is_ambiguous,
        "rank": bounds.is_rank_clear and (not has_noise or bounds.noise_is_below(GAP_BOTTOM)),
        "separation": all(bounds.resolved(tolerances)),
    }
    obstacle = next((name for name in passes if problem.rank and not passes[name]), None)
    return request, problem.expected(tolerances), obstacle


@dataclass(frozen=True, repr=False)
class Vector:
    """A golden test vector. `vectors` gives the standard ones, and `from_system` your own.

    Attributes:
        id: a hash of the request, so it is stable and reveals nothing.
        name: what the system is.
        line: the request, as the line of JSON that a candidate reads.
        expected: the ``value``, ``order`` and ``tolerance`` of each visible eigenvalue.
        obstacle: None if the case is required; else ``rank``, ``separation``, ``range`` or
            ``ambiguity``. `advice` explains it.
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
            InputError: for aliasing, or a sample past the range of float64.
        """
        size = checked_system(system).nodes
        bound = size if nodes is None else whole_number(nodes, "nodes", minimum=size)
        limits.check("nodes", bound, "the bound on the nodes")
        problem = Problem.of(system, bound)
        if aliasing := problem.aliasing:
            raise InputError(
                f"no precision recovers this spectrum, because of {aliasing}", "aliasing"
            )
        request, expected, obstacle = _case(problem, bound)
        identifier = identifier_of(request)
        title = system.description if name is None else str(name)
        line = json.dumps({"id": identifier, **request})
        flags = tuple(flags_of(problem, np.abs(request["samples"]).max()))
        return cls(identifier, title, system, line, expected, obstacle, flags)

    def with_spare(self, spare: int) -> Self:
        """The same case, under the same id, with more samples and tolerances that allow for them.

        Raises:
            InputError: if a sample is past the range of float64.
        """
        nodes = self.request["nodes"]
        problem = Problem.of(self.system, nodes)
        request, expected, obstacle = _case(replace(problem, count=problem.count + spare), nodes)
        line = json.dumps({"id": self.id, **request, "spare": spare})
        return replace(self, line=line, expected=expected, obstacle=self.obstacle or obstacle)

    def with_rank(self) -> Self:
        """The same case, whose request also holds the rank."""
        return replace(self, line=json.dumps(self.request | {"rank": self.rank}))

    @property
    def is_plain_sum(self) -> bool:
        """Whether the samples are themselves the moments of one mode or more."""
        model = self.system.model
        return (model.agent is None or shows_poles(model)) and self.rank > 0

    @property
    def request(self) -> dict[str, Any]:
        """A new copy of all that a candidate is told."""
        return dict(json.loads(self.line))

    @property
    def required(self) -> bool:
        """Whether float64 can settle the rank and separate the eigenvalues."""
        return self.obstacle is None

    @cached_property
    def advice(self) -> Note | None:
        """Why the case is not required, and which τ would make it so. None if it is required."""
        if self.obstacle is None:
            return None
        nodes, why = self.request["nodes"], OBSTACLES[self.obstacle]
        problem = Problem.of(self.system, nodes)
        taus = [] if self.obstacle == "ambiguity" else likely_taus(problem)
        for tau in sorted(taus, key=lambda tau: abs(np.log(float(tau) / self.request["tau"]))):
            with suppress(InputError):  # the samples overflow
                if _case(problem.with_tau(tau), nodes)[2] is None:
                    return Note(self.obstacle, f"{why}; τ = {tau} would make it required")
        return Note(self.obstacle, f"{why}, at every τ that was tried" if taus else why)

    @property
    def rank(self) -> int:
        """The rank of the Hankel matrix, which is the sum of the orders in `expected`."""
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

    @cached_property
    def _slips(self) -> dict[str, Note]:
        """The slips, by their codes, that would be the only fault in this answer."""
        if not self.answer or self.outcome == "wrong_rank":
            return {}
        answers = list(map(Answer, self.answer))
        guesses = slips(self.vector.expected, answers, self.vector.system.model)
        return {
            note.code: note
            for note, targets, mended in guesses
            if not judge(targets, tuple(value for value, _ in mended)).detail
        }

    def as_dict(self) -> dict[str, object]:
        return {
            **{key: getattr(self, key) for key in ("id", "verdict", "outcome", "detail")},
            **{key: getattr(self.vector, key) for key in ("name", "model", "difficulty")},
            "flags": list(self.vector.flags),
            "digits": None if self.digits is None else round(self.digits, 2),
            "excess": None if self.excess is None else min(self.excess, _HUGE),
            "missing": as_data(self.missing),
            "spurious": as_data(self.spurious),
        }

    def __repr__(self) -> str:
        detail = f": {self.detail}" if self.detail else ""
        return f"<{self.id}: {self.verdict}{detail}>"
