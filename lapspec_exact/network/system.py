"""A system: a model, and all that is hidden from the estimator."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, product
from typing import TYPE_CHECKING, Any, TypeVar, cast

from lapspec_exact.algebra.matrices.sparse import SparseMatrix
from lapspec_exact.algebra.numbers.fields.elements import field_of, moved_to
from lapspec_exact.algebra.numbers.fields.field import NumberField, joined
from lapspec_exact.algebra.numbers.fields.reading import Real, exported
from lapspec_exact.algebra.recurrences.realization import Realization
from lapspec_exact.algebra.scalars.arrays import listed
from lapspec_exact.algebra.scalars.rationals import (
    warning_of_rounded_floats,
    whole_number,
)
from lapspec_exact.models.discrete import checked_model
from lapspec_exact.models.model import Model
from lapspec_exact.network.matrices import FROM_LAPLACIAN, Network, file_ids
from lapspec_exact.network.vectors import Vector, initial_state, output_vector
from lapspec_exact.support import limits
from lapspec_exact.support.displayed import Displayed
from lapspec_exact.support.errors import InputError, counted
from lapspec_exact.support.notes import option

if TYPE_CHECKING:
    import networkx as nx

T = TypeVar("T")


@dataclass(frozen=True, init=False, repr=False)
class System(Displayed):
    """A network with its model, its observers and its initial state. The output is y = cᵀx.

    Nodes are in numeric order if all labels are integers, and otherwise in the graph's own order.
    An edge u → v means that u listens to v, degrees are row sums, and parallel edges add up.
    A channel is one output in one run: first all the outputs of the first run, and so on.

    Args:
        graph: any networkx graph, or a square matrix. Here and below a number is rational, or real
            algebraic: ``"sqrt(2) - 1"``, a sympy number, or an eigenvalue or weight of ours.
        model: `Discrete()` by default.
        observe: the labels whose states are added up, a dict from label to coefficient, or
            ``"all"``. By default the first node.
        x0: one number for each node, a dict from label to number with 0 elsewhere, ``"ones"``,
            or by default ``"random"``: millionths in [0, 1], the same for a seed on every machine.
            For agents from any state, each node has a row of d numbers in place of its one.
        outputs: in place of `observe`, a list of such choices, each recorded on its own.
        runs: in place of `x0`, a list of such states, each recorded by every output. A random
            state in place i of the list has the seed `seed` + i.
        matrix: ``"walk"``, ``"laplacian"``, ``"adjacency"`` or ``"normalized"``. By default the
            Laplacian in continuous time or with a step, and otherwise the walk matrix. A matrix
            given for the graph is by default M itself.
        weighted: whether to use the edge attribute ``"weight"``. A float means its shortest
            decimal, so 0.1 is 1/10, and one that looks rounded draws an `InputWarning`.

    Raises:
        InputError: for an unknown label, a vector of the wrong length or a value that is no number.

    >>> import networkx as nx, lapspec_exact as lx
    >>> lx.System(nx.cycle_graph(12), lx.Continuous(tau=1), observe=[0, 1, 3])
    <System: 12 nodes, 12 edges, unweighted, undirected; laplacian; Continuous(tau=1)>
    >>> lx.System([[2, 1], [0, 2]], x0=[0, 1]).M
    ((Fraction(2, 1), Fraction(1, 1)), (Fraction(0, 1), Fraction(2, 1)))
    """

    model: Model
    matrix: str
    network: Network
    # Each output's c and each run's x₀, with M.
    _matrix: SparseMatrix
    _outputs: tuple[Vector, ...]
    _runs: tuple[Vector, ...]

    @warning_of_rounded_floats()
    def __init__(
        self,
        graph: object,
        model: Model | None = None,
        *,
        observe: object = None,
        x0: object = None,
        seed: int = 0,
        matrix: str | None = None,
        weighted: bool = True,
        outputs: object = None,
        runs: object = None,
    ) -> None:
        model = checked_model(model)
        if hasattr(graph, "is_directed"):
            network, default = Network.from_graph(graph, weighted), model.default_matrix
            if matrix == "adjacency" and getattr(graph, "graph", {}).get(FROM_LAPLACIAN):
                # For any file, this asks for its entries themselves.
                network = replace(network, adjacency=network.matrix("laplacian"))
        elif isinstance(graph, Network):
            network, default = graph, model.default_matrix
        elif isinstance(graph, str):
            raise InputError("graph must be a networkx graph or a matrix; read_graph reads files")
        elif isinstance(graph, System):
            raise InputError("expected a graph or a matrix, not a System; give its graph or its M")
        else:
            network, default = Network.from_matrix(graph, weighted), "adjacency"
        labels, ids = network.labels, file_ids(graph)
        matrix = default if matrix is None else matrix
        seed = whole_number(seed, "seed", minimum=0)
        observed = _one_or_several(observe, outputs, "observe", "outputs", "output")
        states = _one_or_several(x0, runs, "x0", "runs", "run")
        M = network.matrix(matrix)
        cs = [output_vector(choice, labels, name, ids) for name, choice in observed]
        x0s = [
            initial_state(x, seed + i, labels, name, ids, model.state_size)
            for i, (name, x) in enumerate(states)
        ]
        field = joined([M.field, field_of(chain(*cs, *x0s))])
        joined([field, model.own_field])  # too large a field is refused here, and not midway
        self.__dict__.update(
            model=model.over(field),
            matrix=matrix,
            network=network,
            _matrix=M.moved_to(field),
            _outputs=tuple(tuple(moved_to(field, x) for x in c) for c in cs),
            _runs=tuple(tuple(moved_to(field, x) for x in x0) for x0 in x0s),
        )
        limits.check("nodes", self.states, "the number of nodes times the agent's dimension")

    @property
    def field(self) -> NumberField | None:
        """The number field of M, c, x₀ and the model's own numbers; None if all are rational."""
        return self.number_field.unless_rational()

    @property
    def number_field(self) -> NumberField:
        """The same as `field`, but Q if all are rational."""
        vectors = field_of(chain(*self._outputs, *self._runs))
        return joined([self._matrix.field, vectors, self.model.own_field])

    @property
    def channels(self) -> int:
        """The number of outputs times the number of runs."""
        return len(self._outputs) * len(self._runs)

    @property
    def channel_names(self) -> tuple[str, ...]:
        """Such as ``node 3`` or ``output 1 run 0``. Outputs and runs count from 0."""
        names = []
        for i, observed in enumerate(self.outputs):
            is_node = list(observed.values()) == [1]
            names.append(f"node {next(iter(observed))}" if is_node else f"output {i}")
        if len(self._runs) == 1:
            return tuple(names)
        return tuple(f"{name} run {i}" for i in range(len(self._runs)) for name in names)

    def split(self) -> list[System]:
        """A system for each channel."""
        parts = []
        for x0, c in product(self._runs, self._outputs):
            parts.append(copy.copy(self))
            parts[-1].__dict__.update(_outputs=(c,), _runs=(x0,))
        return parts

    @property
    def realizations(self) -> list[Realization]:
        """(M, c, x₀) for each channel, and for each component if agents start at any state."""
        d = self.model.state_size
        states = [x0[a::d] for x0 in self._runs for a in range(d)]
        return [Realization(self._matrix, c, x0) for x0, c in product(states, self._outputs)]

    @property
    def wholes(self) -> list[Realization]:
        """For each channel, the matrix of the whole state with its output vector and its start."""
        channels = product(self._runs, self._outputs)
        return [self.model.dynamics(Realization(self._matrix, c, x0)) for x0, c in channels]

    @property
    def realization(self) -> Realization:
        """(M, c, x₀), for the work that serves only one channel."""
        if self.channels > 1:
            text = f"this needs one output and one run, but the system has {self.channels} channels"
            raise InputError(text, "unsupported")
        if self.model.state_size > 1:
            raise InputError("this needs agents that start at a multiple of beta", "unsupported")
        return self.realizations[0]

    @property
    def nodes(self) -> int:
        """The number of nodes."""
        return len(self.labels)

    @property
    def states(self) -> int:
        """The number of state variables: the nodes times the dimension of one agent."""
        return self.nodes * (self.model.agent.dimension if self.model.agent else 1)

    @property
    def edges(self) -> int:
        """The number of edges; parallel ones count once."""
        return self.network.edges

    @property
    def labels(self) -> tuple[Hashable, ...]:
        """The nodes, in the order of `M`, `c` and `x0`."""
        return self.network.labels

    @property
    def M(self) -> tuple[tuple[Real, ...], ...]:
        """The rows of the matrix whose eigenvalues are sought."""
        return tuple(tuple(map(exported, row)) for row in self._matrix.tolist())

    @property
    def c(self) -> tuple[Real, ...]:
        """The output vector, if there is just one."""
        return tuple(map(exported, _only(self._outputs, "outputs")))

    @property
    def x0(self) -> tuple[Real, ...]:
        """The initial state, if there is just one. It is flat, node by node."""
        return _only(self.runs, "runs")

    @property
    def observe(self) -> dict[Hashable, Real]:
        """The coefficient of each observed node, if there is just one output."""
        return _only(self.outputs, "outputs")

    @property
    def outputs(self) -> tuple[dict[Hashable, Real], ...]:
        """For each output, the coefficient of each node in it."""
        return tuple(
            {label: exported(x) for label, x in zip(self.labels, c, strict=True) if x}
            for c in self._outputs
        )

    @property
    def runs(self) -> tuple[tuple[Real, ...], ...]:
        """The initial state of each run."""
        return tuple(tuple(map(exported, x0)) for x0 in self._runs)

    @property
    def graph(self) -> nx.Graph[Any]:
        """A new networkx graph of the network, with exact weights."""
        return cast("nx.Graph[Any]", self.network.as_graph())

    @property
    def description(self) -> str:
        """The nodes, edges, weights and direction, in a phrase."""
        kind = "weighted" if self.network.weighted else "unweighted"
        if self.network.signed:
            kind = "signed"
        direction = "directed" if self.network.directed else "undirected"
        return f"{counted(self.nodes, 'node')}, {counted(self.edges, 'edge')}, {kind}, {direction}"

    def as_dict(self) -> dict[str, object]:
        """What reports say of the system, as JSON data.

        With several outputs or runs, `outputs` or `runs` take the place of `observe` or `x0`.
        """
        outputs = [{str(label): str(c) for label, c in each.items()} for each in self.outputs]
        runs = [list(map(str, x0)) for x0 in self.runs]
        return {
            "nodes": self.nodes,
            "edges": self.edges,
            "weighted": self.network.weighted,
            "directed": self.network.directed,
            "matrix": self.matrix,
            "model": self.model.as_dict(),
            **({"observe": outputs[0]} if len(outputs) == 1 else {"outputs": outputs}),
            **({"x0": runs[0]} if len(runs) == 1 else {"runs": runs}),
            "channels": self.channels,
        }

    def __repr__(self) -> str:
        channels = f"; {self.channels} channels" if self.channels > 1 else ""
        return f"<System: {self.description}; {self.matrix}; {self.model!r}{channels}>"


def _one_or_several(
    one: object, several: object, singular: str, plural: str, noun: str
) -> list[tuple[str, object]]:
    """Each choice, with what an error calls it."""
    if several is None:
        return [(singular, one)]
    if one is not None:
        raise InputError(f"give {option(singular)} or {option(plural)}, not both")
    items = listed(several, plural)
    if not items:
        raise InputError(f"{plural} is empty")
    return [(f"{noun} {i}", item) for i, item in enumerate(items)]


def _only(items: Sequence[T], plural: str) -> T:
    if len(items) > 1:
        text = f"the system has {len(items)} {plural}, not one; they are in its attribute {plural}"
        raise InputError(text, "unsupported")
    return items[0]


def checked_system(system: object) -> System:
    if isinstance(system, System):
        return system
    raise InputError(f"expected a System(graph, ...), not a {type(system).__name__}")
