"""The standard cases. Adding one changes no other case's id.

The random graphs are ours, not networkx's: only the stream of `random.Random.random` never changes.
"""

import random
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations, compress, islice, pairwise, product
from typing import Any, NamedTuple

import networkx as nx

from lapspec_exact.models.agent import Agent
from lapspec_exact.models.continuous import Continuous
from lapspec_exact.models.discrete import Discrete
from lapspec_exact.models.model import Model
from lapspec_exact.network.system import System


class Setup(NamedTuple):
    """`slack` is how far the bound that is sent exceeds the size of the network."""

    name: str
    system: System
    slack: int = 0


DISCRETE_AGENTS = {
    "lag": Agent([["1/2"]], [1], [2]),
    "shear": Agent([[1, 1], [0, 1]], [1, 1], [1, 0]),
    "two lags": Agent([["1/4", 0], [0, "-1/4"]], [1, 1], [2, 1]),
    "rotation": Agent([[0, "1/3"], ["-1/3", 0]], [1, "1/2"], [1, 0]),
    "double integrator": Agent([[1, 1], [0, 1]], [0, 1], [1, 0]),
    "delay line": Agent([[0, 1, 0], [0, 0, 1], ["1/8", 0, 0]], [0, 0, 1], [1, 0, 0]),
}
CONTINUOUS_AGENTS = {
    "lag": Agent([["-1/2"]], [1], [2]),
    "two lags": Agent([["-1/4", 0], [0, -1]], [1, 1], [2, 1]),
    "oscillator": Agent([[0, 1], [-1, 0]], [1, "1/2"], [1, 0]),
    "damped spring": Agent([[0, 1], ["-1/4", "-1/2"]], [0, 1], [1, 0]),
    "double integrator": Agent([[0, 1], [0, 0]], [0, 1], [1, 0]),
    "ramp through zero": Agent([[0, 1], [0, 0]], [-1, 1], [1, 0]),
}
INTEGRATORS: tuple[Model, ...] = (
    Discrete(),
    Continuous("1/2"),
    Discrete(step="1/5"),
    Continuous(1),
    Continuous("1/4"),
)


@cache
def cases(suite: str = "basic") -> tuple[Setup, ...]:
    return tuple(case for family in SUITES[suite] for case in family())


def _paper() -> Iterator[Setup]:
    """The two set-ups of Hayhoe, Barreras and Preciado, and smaller ones of the same kind."""
    for n, seed in product((6, 8, 10), range(4)):
        graph = attachment_graph(n, 2, seed)
        yield Setup(f"preferential attachment, {n} nodes", System(graph, seed=seed))
    for observers, tau in product(([0, 1, 3], [0, 1, 2], [0, 2, 4], [0, 4, 8]), (1, "1/2")):
        system = System(nx.cycle_graph(12), Continuous(tau), observe=observers)
        yield Setup(f"ring of 12 seen from {observers}", system)


def _named() -> Iterator[Setup]:
    graphs: dict[str, Any] = {
        **{f"path of {n}": nx.path_graph(n) for n in (2, 3, 4, 5, 6, 8, 12)},
        **{f"ring of {n}": nx.cycle_graph(n) for n in (4, 5, 7, 8)},
        **{f"directed ring of {n}": nx.cycle_graph(n, nx.DiGraph) for n in (3, 4, 5, 7)},
        "complete graph of 6": nx.complete_graph(6),
        "star of 5": nx.star_graph(4),
        "wheel of 6": nx.wheel_graph(6),
        "complete bipartite 2, 3": nx.complete_bipartite_graph(2, 3),
        "Petersen graph": nx.petersen_graph(),
        "3-cube": nx.cubical_graph(),
        "lollipop 4, 2": nx.lollipop_graph(4, 2),
    }
    for seed, (name, graph) in enumerate(graphs.items()):
        slack = 1 if seed % 3 == 2 else 0
        for model in (*INTEGRATORS[:3], INTEGRATORS[3 + seed % 2]):
            yield Setup(name, System(graph, model, observe=[1], seed=seed), slack)
    for name, kind in product(("path of 3", "ring of 5", "star of 5"), ("adjacency", "laplacian")):
        yield Setup(f"{name}, {kind} matrix", System(graphs[name], matrix=kind, observe=[1]))
    for name in ("path of 3", "ring of 4", "Petersen graph"):
        yield Setup(name, System(graphs[name], Continuous("log(2)")))
    for power, model in product((-12, 12), INTEGRATORS[:2]):
        x0 = [Fraction(10) ** power * x for x in (3, 1, 4, 1, 5)]
        yield Setup(f"ring of 5, x0 near 1e{power}", System(graphs["ring of 5"], model, x0=x0))
    for model in INTEGRATORS[:2]:
        yield Setup("karate club", System(nx.karate_club_graph(), model, weighted=False))


def _random() -> Iterator[Setup]:
    kinds = product((False, True), (False, True), (3, 4, 5, 6, 7, 9), range(3))
    for seed, (directed, weighted, n, _) in enumerate(kinds):
        graph = random_graph(n, seed, directed=directed, weighted=weighted)
        observe = {0: 1, n - 1: "-1/2"} if seed % 4 == 3 else [0]
        system = System(graph, INTEGRATORS[seed % 5], observe=observe, seed=seed)
        words = compress(("random", "weighted", "directed"), (True, weighted, directed))
        yield Setup(f"{' '.join(words)} graph of {n}", system, 2 if seed % 7 == 0 else 0)


def _agents() -> Iterator[Setup]:
    graphs = {
        "path of 3": nx.path_graph(3),
        "path of 4": nx.path_graph(4),
        "complete graph of 4": nx.complete_graph(4),
        "ring of 5": nx.cycle_graph(5),
        "directed ring of 3": nx.cycle_graph(3, nx.DiGraph),
        "random weighted graph of 4": random_graph(4, 100, weighted=True),
        "random graph of 7": random_graph(7, 101),
    }
    for seed, (name, graph) in enumerate(graphs.items()):
        for i, (kind, agent) in enumerate(DISCRETE_AGENTS.items()):
            model: Model = Discrete(agent, step="1/4" if (seed + i) % 3 == 0 else None)
            yield Setup(f"{name}, {kind} agents", System(graph, model, seed=seed))
        for i, (kind, agent) in enumerate(CONTINUOUS_AGENTS.items()):
            model = Continuous(("1/2", "1/4", 1)[(seed + i) % 3], agent)
            yield Setup(f"{name}, {kind} agents", System(graph, model, seed=seed))
    shear = System(nx.cycle_graph(3), Discrete(DISCRETE_AGENTS["shear"]), x0=[1, 0, 0])
    yield Setup("triangle whose outputs have too high a rank", shear)
    split = Discrete(Agent([[0, 0], [0, 1]], [1, 1], [1, 1]))
    low = System(graphs["path of 3"], split, x0=[1, 0, 3])
    yield Setup("path of 3 whose outputs have too low a rank", low)


def _hidden() -> Iterator[Setup]:
    path, ring = nx.path_graph(5), nx.cycle_graph(6)
    apart = nx.disjoint_union(nx.path_graph(3), nx.cycle_graph(3))
    for model in INTEGRATORS[:3]:
        yield Setup("path of 5 seen from its middle", System(path, model, observe=[2]))
        yield Setup("path of 5 from a symmetric state", System(path, model, x0=[1, 2, 4, 2, 1]))
        yield Setup("ring of 6 with a cancelled mode", System(ring, model, x0=[3, 2, 1, 2, 0, 0]))
        yield Setup("two components", System(apart, model))
        yield Setup("ring of 6 at consensus", System(ring, model, x0="ones"))
        yield Setup("ring of 6 with a silent output", System(ring, model, x0=[0, 1, 2, 0, -2, -1]))
        yield Setup("path of 5 without its mean", System(path, model, observe={0: 1, 1: -1}))
    for model in (Discrete(DISCRETE_AGENTS["shear"]), Continuous(1, CONTINUOUS_AGENTS["lag"])):
        yield Setup("path of 3 at rest", System(nx.path_graph(3), model, x0=[0, 0, 0]))
    yield Setup("one node", System([[0]], Continuous(1)))
    yield Setup("one node with a loop", System([["1/2"]]))


def _stalls() -> Iterator[Setup]:
    models = (*INTEGRATORS[:3], Discrete(DISCRETE_AGENTS["two lags"]))
    for n, model in product((3, 4, 5, 6), models):
        path = nx.path_graph(n)
        yield Setup(f"path of {n} from its far end", System(path, model, x0={n - 1: 1}))
        if n > 3 and model.tau is None:
            x0 = [1] * (n - 1) + [2]
            yield Setup(f"path of {n}, level near the observer", System(path, model, x0=x0))
    # The weights 29, 29, -8 on z = 1, 1/2, 1/8 make m_0·m_2 = m_1².
    stalled = System(nx.path_graph(3), Continuous("log(2)"), x0=[50, 45, -8])
    yield Setup("path of 3 with a singular 2×2 minor", stalled)


def _defective() -> Iterator[Setup]:
    for n, model in product((3, 4, 5), INTEGRATORS[1:4]):
        yield Setup(f"directed path of {n}", System(nx.path_graph(n, nx.DiGraph), model, seed=n))
    chain = nx.path_graph(4, nx.DiGraph)
    yield Setup("directed path of 4 with y_0 = y_1", System(chain, Continuous(1), x0=[1, 0, 3, 1]))
    yield Setup("nilpotent shift of 4", System(chain, matrix="adjacency", x0=[1, 2, 3, 4]))
    stepped = Discrete(DISCRETE_AGENTS["lag"], step="1/2")
    for model in (stepped, Continuous(1, CONTINUOUS_AGENTS["lag"])):
        yield Setup("directed path of 3, lag agents", System(nx.path_graph(3, nx.DiGraph), model))
    spiral = [[0, 1, 1, 0], ["-1/2", 1, 0, 1], [0, 0, 0, 1], [0, 0, "-1/2", 1]]
    for model in INTEGRATORS[:2]:
        yield Setup("a repeated complex pair", System(spiral, model))


def _clustered() -> Iterator[Setup]:
    for power, model in product((1, 2, 3, 4, 6, 9), INTEGRATORS[:3]):
        small = Fraction(1, 10**power)
        triangle: Any = nx.cycle_graph(3)
        triangle[0][1]["weight"] = 1 + small
        yield Setup(f"triangle with a weight off by 1e-{power}", System(triangle, model))
        if power in (2, 4, 9):
            bridge: Any = nx.path_graph(4)
            bridge[1][2]["weight"] = small
            yield Setup(f"two pairs bridged by 1e-{power}", System(bridge, model))


def _separating() -> Iterator[Setup]:
    """Cases that hold one trap without another that it mostly comes with."""
    for family in (_stalls, _defective, _clustered):  # as they stand, nearly all have full rank
        for name, system, _ in family():
            if system.nodes <= 4:
                yield Setup(f"{name}, with a loose bound", system, slack=1)
    path = nx.path_graph(3)
    for power, model in product((-9, 9), (Discrete(), Discrete(step="1/5"), Continuous(1))):
        x0 = [Fraction(10) ** power * x for x in (3, 1, 4)]
        yield Setup(f"path of 3, x0 near 1e{power}", System(path, model, x0=x0))
    for model in INTEGRATORS:
        yield Setup("path of 3 at rest", System(path, model, x0=[0, 0, 0]), slack=1)
    for n, slack in product((2, 3), (0, 1)):
        ramp = Continuous(1, CONTINUOUS_AGENTS["ramp through zero"])
        yield Setup(f"path of {n}, ramp agents", System(nx.path_graph(n), ramp, seed=9), slack)
    # The outputs have the modes λ and λ + gap, whose weights cancel but for the first and last.
    for n, gap in product((3, 4), (Fraction(1, 2), Fraction(1, 3))):
        split = Discrete(Agent([[0, 0], [0, gap]], [1, 1], [1, 1]))
        M = [[gap * (i - 1) if i == j else 0 for j in range(n)] for i in range(n)]
        system = System(M, split, observe="all", x0=[(-1) ** i for i in range(n)])
        yield Setup(f"{n} lone nodes whose outputs have too low a rank", system)


def _channels() -> Iterator[Setup]:
    graphs = {
        "path of 5": nx.path_graph(5),
        "ring of 6": nx.cycle_graph(6),
        "star of 5": nx.star_graph(4),
        "directed ring of 5": nx.cycle_graph(5, nx.DiGraph),
        "directed path of 5, with a loop": nx.DiGraph([*pairwise(range(5)), (4, 4)]),
        "random weighted graph of 5": random_graph(5, 200, weighted=True),
    }
    # The nodes that are watched, and the initial states.
    designs = [
        ([2, 0], ["random"]),
        ([0, 4], ["random"]),
        (range(5), ["random"]),
        ([1], ["ones", "random"]),
        ([1, 2], ["random"] * 3),
        ([0, 1, 3], ["random"] * 2),
    ]
    agents = (
        Discrete(DISCRETE_AGENTS["two lags"]),
        Continuous("1/2", CONTINUOUS_AGENTS["damped spring"]),
    )
    kinds = islice(product(graphs, designs, (*INTEGRATORS[:3], *agents)), 0, None, 2)
    for seed, (name, (outputs, runs), model) in enumerate(kinds):
        system = System(graphs[name], model, outputs=outputs, runs=runs, seed=seed)
        yield Setup(f"{name}, {len(outputs)} outputs × {len(runs)} runs", system, seed % 2)


def _coupled() -> Iterator[Setup]:
    """Each coupling has rank one, as with a single input, so each pole gives one eigenvalue."""
    agents: dict[str, Any] = {
        "lag": ([["-1/2"]], [["1/3"]]),
        "vehicle": ([[0, 1], [0, 0]], [[0, 0], ["1/2", "1/2"]]),
        "spring": ([[0, 1], ["-1/4", "-1/2"]], [[0, 0], ["1/2", 0]]),
    }
    graphs = {
        "path of 3": nx.path_graph(3),
        "complete graph of 4": nx.complete_graph(4),
        "directed ring of 3": nx.cycle_graph(3, nx.DiGraph),
    }
    kinds = product(graphs, agents, INTEGRATORS[:3], (False, True), ([0], [1, 0]))
    for seed, (name, kind, model, from_any_state, outputs) in enumerate(kinds):
        A, coupling = agents[kind]
        first = [1, 0][: len(A)]
        agent = Agent(A, "any" if from_any_state else first, first, coupling)
        system = System(graphs[name], model.changed(agent=agent), outputs=outputs, seed=seed)
        yield Setup(f"{name}, coupled {kind} agents", system, seed % 3 // 2)


def _algebraic() -> Iterator[Setup]:
    path, agent = nx.path_graph(4), Agent([["1/sqrt(8)"]], [1], ["sqrt(2)"])
    lopsided = [[0, "sqrt(3)", 0], [0, 0, 1], [1, 0, 0]]
    # This state shows the Laplacian's 2 - √2 and hides 2 + √2, which no rational state can do.
    fiedler = [2, "sqrt(2)", "2 - sqrt(2)", 0]
    others = Discrete(step="sqrt(2)/8"), Discrete(agent), Continuous("1/2", agent)
    for slack, model in product((0, 1), (*INTEGRATORS[:3], *others)):
        for name, system in {
            "normalized path of 4": System(path, model, matrix="normalized"),
            "path of 4 without a conjugate": System(path, model, matrix="laplacian", x0=fiedler),
            "directed ring of 3 with a weight √3": System(lopsided, model, matrix="laplacian"),
        }.items():
            yield Setup(name, system, slack)


SUITES = {
    "basic": (
        _paper,
        _named,
        _random,
        _agents,
        _hidden,
        _stalls,
        _defective,
        _clustered,
        _separating,
    ),
    "channels": (_channels,),
    "coupled": (_coupled,),
    "algebraic": (_algebraic,),
}


def random_graph(n: int, seed: int, *, directed: bool = False, weighted: bool = False) -> Any:
    """A path (closed, if directed) and a third of the other edges, with weights in quarters."""
    draw = random.Random(seed).random
    graph = nx.empty_graph(n, nx.DiGraph if directed else nx.Graph)
    for u, v in product(range(n), repeat=2) if directed else combinations(range(n), 2):
        if u != v and (v == (u + 1) % n or draw() < 1 / 3):
            graph.add_edge(u, v, weight=Fraction(1 + int(6 * draw()), 4) if weighted else 1)
    return graph


def attachment_graph(n: int, m: int, seed: int) -> Any:
    """From a star on m + 1 nodes, each new node picks m others in proportion to their degrees."""
    draw, edges = random.Random(seed).random, [(0, v) for v in range(1, m + 1)]
    for new in range(m + 1, n):
        ends, chosen = [end for edge in edges for end in edge], set[int]()
        while len(chosen) < m:
            chosen.add(ends[int(len(ends) * draw())])
        edges += [(old, new) for old in sorted(chosen)]
    return nx.Graph(edges)
