"""Homework: a small problem for each seed, with its worked solution and exact marking."""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from fractions import Fraction
from random import Random
from typing import Any, TypeVar

from flint import fmpz_mat

from lapspec_exact.algebra.numbers.fields.reading import scalar_vector, split_at_commas
from lapspec_exact.algebra.recurrences.hankel import hankel_ranks
from lapspec_exact.algebra.scalars.rationals import whole_number
from lapspec_exact.display import parts
from lapspec_exact.display.document import Block, Heading, math, say, table
from lapspec_exact.display.explain import Explanation, explain
from lapspec_exact.display.reports import Detail, document
from lapspec_exact.models.agent import Agent
from lapspec_exact.models.continuous import Continuous
from lapspec_exact.models.discrete import Discrete
from lapspec_exact.models.model import Model
from lapspec_exact.network.simulation import exact_samples
from lapspec_exact.network.system import System
from lapspec_exact.support.displayed import Displayed
from lapspec_exact.support.errors import InputError, quoted

T = TypeVar("T")

_LARGEST_SAMPLE = 500
_LARGEST_MODE = {2: 6, 3: 3, 4: 2}  # by rank, since a higher rank takes more samples
_WEIGHTS = [weight for weight in range(-9, 10) if weight]
_CLASS_SIZE = 101  # so many seeds in a row get different problems

# For each topic: the ranks that it sets, and its hint for wrong eigenvalues.
_TOPICS = {
    "basic": (
        (2, 3, 4),
        "Find the recurrence that the samples obey. The eigenvalues are the roots of its"
        " polynomial.",
    ),
    "hidden": (
        (2, 3),
        "Work from the samples, and not from M: one eigenvalue of M leaves no trace in them.",
    ),
    "stall": (
        (3, 4),
        "Does your recurrence fit every sample? The rank can stand still and then grow again.",
    ),
    "continuous": (
        (2, 3, 3),
        "A root z of the polynomial is not yet an eigenvalue. Solve z = e^(-λτ) for λ.",
    ),
    "agents": (
        (2, 3, 3),
        "The samples are not the moments. Solve y_k = Σ C(k, s) ν_(k-s) m_s for the m_s first.",
    ),
}
_HINTS = {
    "rank": "Take the rank of the whole Hankel matrix, which has one row for each node.",
    "hidden": "The trace of M is the sum of all its eigenvalues. Is one left over?",
}


@dataclass(frozen=True)
class Mark:
    """Whether each part that was answered is `right`. It is true if the problem is solved."""

    right: dict[str, bool]
    hint: str

    def __bool__(self) -> bool:
        return not self.hint

    def __repr__(self) -> str:
        return f"Not yet. {self.hint}" if self.hint else "Right!"


@dataclass(frozen=True, repr=False)
class Exercise(Displayed):
    """A problem to do by hand. `print` shows it as text, and Jupyter as mathematics.

    Attributes:
        seed, topic: what `exercise` was given.
        system: the network behind the samples, which gives the answer away.
        samples: the 2n whole numbers that the student gets.

    >>> import lapspec_exact as lx
    >>> print(lx.exercise(7).solution)
    Exercise 7: basic
    ...
    """

    seed: int
    topic: str
    system: System
    samples: list[int]
    _visible: list[int]
    _hidden: list[int]

    @property
    def solution(self) -> Explanation:
        """The problem, its answer, and the derivation by `explain`."""
        worked = explain(self.system)
        answer = f"Answer: the rank is {len(self._visible)}, and the samples show the eigenvalues "
        answer += f"${str(self._visible)[1:-1]}$."
        answer += "".join(f" The eigenvalue ${value}$ is hidden." for value in self._hidden)
        return replace(worked, _blocks=(*document(self, Detail()), say(answer), *worked._blocks))

    def check(self, answers: object) -> Mark:
        """Mark an answer exactly. A number may be in any form that `System` takes.

        Args:
            answers: the visible eigenvalues in any order, as a list, a set, an array, a sympy
                matrix or text such as ``"-1, 4/2"``. Or a dict that has them under
                ``"eigenvalues"``, and perhaps ``"rank"`` and ``"hidden"`` too.

        Returns:
            A mark, which is true if the eigenvalues are given and every given part is right. Its
            `hint` is for the student, and `right` says of each given part whether it is right.
        """
        visible = self._visible
        expected = {"rank": [len(visible)], "eigenvalues": visible, "hidden": self._hidden}
        given: Any = answers
        if not (isinstance(answers, Mapping) and answers.keys() <= expected.keys()):
            given = {"eigenvalues": answers}
        hints = {
            part: self._hint(part, given[part], values)
            for part, values in expected.items()
            if part in given
        }
        right = {part: not hint for part, hint in hints.items()}
        hints.setdefault("eigenvalues", "Now find the eigenvalues.")
        return Mark(right, next(filter(None, hints.values()), ""))

    def _hint(self, part: str, answer: object, expected: list[Any]) -> str:
        """Empty for a right answer."""
        try:
            values = sorted(scalar_vector(_items(answer), part))
        except InputError as error:
            return f"Your answer could not be read: {error}."
        if values == expected:
            return ""
        if part in _HINTS:
            return _HINTS[part]
        if sorted(-value for value in values) == expected:
            return "Every sign is the wrong way round. Look for a lost minus."
        if len(values) != len(expected):
            lead = "There are as many eigenvalues as the rank of the Hankel matrix."
        else:
            lead = f"You have {sum(value in values for value in expected)} of {len(values)} right."
        return f"{lead} {_TOPICS[self.topic][1]}"

    def as_dict(self) -> dict[str, object]:
        """What the student is told, as JSON data."""
        return {
            "seed": self.seed,
            "topic": self.topic,
            "nodes": self.system.nodes,
            "model": self.system.model.as_dict(),
            "samples": list(map(str, self.samples)),
        }

    def __repr__(self) -> str:
        return self.text()


def _items(answer: Any) -> object:
    """The keys of a dict count, since that is how sympy gives roots."""
    if isinstance(answer, str):
        return split_at_commas(answer.strip("[]{} "))
    if isinstance(answer, Set | Mapping):
        return list(answer)
    return answer if hasattr(answer, "__len__") or hasattr(answer, "__next__") else [answer]


@document.register(Exercise)
def exercise_document(problem: Exercise, detail: Detail) -> Iterator[Block]:
    system = problem.system
    yield Heading(f"Exercise {problem.seed}: {problem.topic}", level=1)
    task = "Find the rank of the Hankel matrix, and the eigenvalues of $M$ that the samples show."
    if problem.topic == "hidden":
        yield from document(system, detail)
        task += " Which eigenvalue of $M$ is hidden, and why?"
    else:
        yield say(f"A network of {system.nodes} nodes has an unknown matrix $M$, and follows")
        yield from parts.model_blocks(system.model)
    if system.model.agent:
        yield say(
            "Every node is this agent, and the state starts at $x₀ ⊗ β$. Build the Hankel matrix"
            " from the moments $m_k = cᵀMᵏx₀$, which you must first work out from the samples."
        )
    yield say("You observe these samples.")
    steps = map(str, range(len(problem.samples)))
    yield table([math("k"), *steps], [[math("y_k"), *map(math, map(str, problem.samples))]])
    yield say(task)


def exercise(seed: int, topic: str = "basic") -> Exercise:
    """A problem with small whole samples, whole eigenvalues and a rank of 2 to 4.

    Args:
        seed: a whole number, such as a student's. It gives the same problem on every machine.
        topic: ``"basic"``, ``"hidden"`` for a hidden eigenvalue, ``"stall"`` for a rank that stalls
            and grows again, ``"continuous"`` for continuous time, or ``"agents"``.

    Raises:
        InputError: for a negative seed or another topic.

    >>> import lapspec_exact as lx
    >>> problem = lx.exercise(7)
    >>> problem.samples
    [-13, -2, -64, 4, -268, 28]
    >>> problem.check([2, 1, -2])
    Not yet. Every sign is the wrong way round. Look for a lost minus.
    >>> problem.check({"rank": 3, "eigenvalues": [-2, -1, 2]})
    Right!
    """
    seed = whole_number(seed, "seed", minimum=0)
    if str(topic) not in _TOPICS:
        raise InputError(f"topic must be one of {', '.join(_TOPICS)}, not {quoted(topic)}")
    random = Random(f"{topic} {seed}")
    model, mode_of = _model(random, topic)
    while True:
        rank = _pick(random, _TOPICS[topic][0])
        n = rank + (topic == "hidden" or (rank < 4 and random.random() < 0.3))
        pool = sorted(mode_of, key=lambda _: random.random())
        visible = sorted([v for v in pool if abs(mode_of[v]) <= _LARGEST_MODE[rank]][:rank])
        modes = [mode_of[value] for value in visible]
        # A mode such as 1/2 needs a weight that can be halved at every step.
        factors = zip(_weights(random, rank, seed), modes, strict=True)
        weights = [w * z.denominator ** (2 * n - 1) for w, z in factors]
        moments = [sum(w * z**k for w, z in zip(weights, modes, strict=True)) for k in range(2 * n)]
        if max(map(abs, moments)) > _LARGEST_SAMPLE or not _suits(
            hankel_ranks(moments)[:rank], topic
        ):
            continue
        hidden = [value for value in pool if value not in visible][: topic == "hidden"]
        # A spare node brings the hidden eigenvalue, or else repeats a visible one.
        system = _network(random, model, [*visible, *hidden, *visible][:n], weights)
        samples = [int(y) for y in exact_samples(system)]
        if max(map(abs, samples)) <= _LARGEST_SAMPLE:
            return Exercise(seed, topic, system, samples, visible, hidden)


def _pick(random: Random, options: Sequence[T]) -> T:
    """Python promises the same numbers in later versions only for the method `random`."""
    return options[int(random.random() * len(options))]


def _model(random: Random, topic: str) -> tuple[Model, Mapping[int, Any]]:
    """A model, and the mode z of each eigenvalue that the problem may have."""
    if topic == "continuous":
        base = Fraction(_pick(random, [2, 2, 3]))
        return Continuous(f"log({base})"), {value: base**-value for value in range(-2, 3)}
    A = [[_pick(random, [-1, 1]), 1], [_pick(random, [-1, 1]), 0]]
    agent = Agent(A, beta=[1, 0], gamma=[1, 0]) if topic == "agents" else None
    return Discrete(agent), {value: value for value in range(-6, 7)}


def _weights(random: Random, rank: int, seed: int) -> list[int]:
    """Weights with the seed for their checksum, so that nearby seeds never share a problem."""
    while True:
        weights = [_pick(random, _WEIGHTS) for _ in range(rank)]
        if sum(w * 19**i for i, w in enumerate(weights)) % _CLASS_SIZE == seed % _CLASS_SIZE:
            return weights


def _suits(ranks: list[int], topic: str) -> bool:
    """Whether the leading ranks stall if that is the topic, and otherwise grow at every step."""
    if topic == "stall":
        return ranks[0] > 0 and len(set(ranks)) < len(ranks)
    return ranks == list(range(1, len(ranks) + 1))


def _network(random: Random, model: Model, values: list[int], weights: list[int]) -> System:
    """M = V·diag(values)·V⁻¹ and x₀ = V·weights, where V is 1 along the observer's row.

    The mode of a spare node is either not excited, or has an eigenvector that is 0 in that row.
    """
    n, rank = len(values), len(weights)
    excited = _pick(random, [0, 1])
    first = ([1] * rank + [1 - excited])[:n]
    diagonal = fmpz_mat(n, n, [v * (i == j) for i, v in enumerate(values) for j in range(n)])
    choices: list[tuple[Any, Any]] = []
    while len(choices) < 10:
        V: Any = fmpz_mat(n, n, first + [_pick(random, [-1, 0, 1]) for _ in range(n * n - n)])
        if abs(V.det()) != 1:
            continue
        M = V * diagonal * V.inv()
        if all(M[i - 1, i] or M[i, i - 1] for i in range(1, n)):  # the network is connected
            choices.append((M, V))
    M, V = min(choices, key=lambda choice: sum(map(abs, choice[0].entries())))
    return System(M, model, x0=V * fmpz_mat(n, 1, [*weights, excited][:n]))
