"""Float64 simulators as users write them, and seeded systems to run them on."""

import random

import networkx as nx
import numpy as np
import scipy.linalg
from grading.sound_methods import SHAPES, random_vector

import lapspec_exact as lx
from lapspec_exact.grading.protocol import request_for, request_of


def in_floats(system):
    """The whole state's matrix, output vectors and initial states, and τ or None."""
    model = request_for([0], system.model, 1)
    agent = model["agent"] or {"A": [[0]], "beta": [1], "gamma": [1]}
    M, d = np.array(system.M, float), len(agent["A"])
    c = np.array(
        [[output.get(node, 0) for node in system.labels] for output in system.outputs], float
    )
    if model["tau"]:
        M = -M
    elif model["step"]:
        M = np.eye(len(M)) - model["step"] * M
    F = np.kron(np.eye(len(M)), agent["A"]) + np.kron(M, agent.get("coupling", np.eye(d)))
    x = np.kron(np.array(system.runs, float), 1 if agent["beta"] == "any" else agent["beta"])
    c = np.kron(c, agent["gamma"])
    return F, *((c[0], x[0]) if system.channels == 1 else (c, x.T)), model["tau"]


def rows(samples):
    """With several channels, each row holds all outputs of the first run first."""
    return [y.T.ravel() if y.ndim else y for y in samples]


def by_expm(system, count):
    """A new exponential for each sample, or in discrete time a new power."""
    F, c, x, tau = in_floats(system)
    if tau:
        return rows(c @ scipy.linalg.expm(F * (k * tau)) @ x for k in range(count))
    return rows(c @ np.linalg.matrix_power(F, k) @ x for k in range(count))


def by_eigh(system, count):
    """None unless the matrix is symmetric."""
    F, c, x, tau = in_floats(system)
    if not np.array_equal(F, F.T):
        return None
    values, V = np.linalg.eigh(F)
    modes = np.exp(values * tau) if tau else values
    return rows((c @ V * modes**k) @ (V.T @ x) for k in range(count))


def by_steps(system, count):
    F, c, x, tau = in_floats(system)
    step, samples = scipy.linalg.expm(F * tau) if tau else F, []
    for _ in range(count):
        samples.append(c @ x)
        x = step @ x
    return rows(samples)


SIMULATORS = {"expm": by_expm, "eigh": by_eigh, "repeated multiplication": by_steps}


def seeded_system(seed, kind="basic"):
    """A system and a bound on its nodes. Even seeds are wild, and odd ones graphs of up to 16."""
    if seed % 2 == 0 or kind == "coupled":
        vector = random_vector(seed, kind)
        return vector.system, vector.request["nodes"]
    rng = random.Random(seed)
    n = rng.randint(3, 16)
    graph = rng.choice(
        [
            nx.path_graph(n),
            nx.cycle_graph(n),
            nx.wheel_graph(n + 1),
            nx.barabasi_albert_graph(n, 2, seed),
            nx.random_labeled_tree(n, seed=seed),
            nx.cycle_graph(n, nx.DiGraph),
        ]
    )
    continuous = lx.Continuous(rng.choice(["1/10", "1/4", "1/2", 1, 2]))
    model = rng.choice([lx.Discrete(), lx.Discrete(step="1/10"), continuous, continuous])
    observe = rng.choice([[0], [0], [1], [0, 2], {0: 1, 1: -1}])
    x0 = rng.choice(["random", "random", "random", {0: 1}, {n - 1: 1}])
    if kind == "channels":
        outputs, runs = rng.choice(SHAPES[kind])
        observers = rng.sample(range(n), outputs)
        return lx.System(graph, model, outputs=observers, runs=["random"] * runs, seed=seed), n + 1
    return lx.System(graph, model, observe=observe, x0=x0, seed=seed), len(graph)


def runs(seed, kind="basic", longer=0):
    """The system, and for each simulator that applies, its name and its request.

    The record is as long as it would be for a network with `longer` more nodes.
    """
    system, nodes = seeded_system(seed, kind)
    model, nodes = system.model, nodes + longer
    count = 2 * nodes * model.agent.dimension if kind == "coupled" else model.samples_for(2 * nodes)
    for name, simulator in SIMULATORS.items():
        samples = simulator(system, count)
        if samples is not None and np.isfinite(samples).all():
            channels = np.reshape(samples, (count, -1)).T.tolist()
            yield system, name, request_of(channels, model, nodes, len(system.runs))


def answers_of(method, request):
    """What `method` returns, or None if it raises or gives NaN, which `audit` refuses."""
    try:
        with np.errstate(all="ignore"):
            answers = np.array(method(request), complex)
    except (np.linalg.LinAlgError, ValueError, ArithmeticError):
        return None
    return answers if np.isfinite(answers).all() else None
