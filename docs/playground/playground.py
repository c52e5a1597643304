"""What the playground asks of the package. `answer` takes the page's state, and gives JSON."""

import json
import shlex
from functools import lru_cache

import lapspec_exact as lx
from lapspec_exact.algebra.numbers.fields.reading import split_at_commas
from lapspec_exact.algebra.recurrences.hankel import leading_ranks, stalls
from lapspec_exact.algebra.scalars.decimals import nearest_double
from lapspec_exact.display.experiment import Experiment
from lapspec_exact.display.render import render
from lapspec_exact.network.truth import truth

# Under aliasing the estimator tries every precision up to this limit, and WebAssembly is slow.
BITS = 2**14


def answer(task, request):
    work = {"results": results, "derivation": derivation}[task]
    try:
        with lx.Limits(bits=BITS):
            return json.dumps(work(json.loads(request)))
    except lx.LapspecError as error:
        return json.dumps({"error": str(error)})


def adjacency(state):
    rows = [[0] * state["nodes"] for _ in range(state["nodes"])]
    for u, v in state["edges"]:
        rows[u][v] = 1
        if not state["directed"]:
            rows[v][u] = 1
    return rows


def system_of(state):
    x0 = state["x0"]
    return lx.System(
        adjacency(state),
        lx.Continuous(state["tau"]) if state["time"] == "continuous" else lx.Discrete(),
        matrix=state["matrix"],
        observe=state["observe"],
        x0=x0 if x0 in ("random", "ones") else split_at_commas(x0.strip("[]")),
    )


def results(state):
    system = system_of(state)
    experiment = Experiment(system, state["samples"], state["digits"])
    sizes = range(1, min(system.nodes, (state["samples"] + 1) // 2) + 1)
    ranks = leading_ranks(experiment.samples, truth(system.realization).visible.degree(), sizes)
    return {
        "report": render(experiment.blocks(), "html"),
        "signal": [height(y) for y in experiment.samples],
        "ranks": [rank._asdict() | {"stall": rank in stalls(ranks)} for rank in ranks],
        "true": points(experiment.true),
        "hidden": points(experiment.hidden),
        "exact": points(experiment.found.eigenvalues),
        "float64": points(experiment.floats),
        "command": command(state),
    }


def derivation(state):
    return {"derivation": explained(json.dumps(state | {"samples": None, "digits": None}))}


@lru_cache(maxsize=1)  # the two sliders leave it as it is
def explained(request):
    return lx.explain(system_of(json.loads(request)))._repr_html_()


def height(sample):
    """None for a sample that is too large to draw."""
    value = float(sample) if hasattr(sample, "enclosure") else nearest_double(sample)
    return value if abs(value) < 1e300 else None


def points(values):
    return [[z.real, z.imag] for z in map(complex, values)]


def command(state):
    words = ["lapspec", "explain", json.dumps(adjacency(state), separators=(",", ":"))]
    words += ["--matrix", state["matrix"], "--observe", ",".join(map(str, state["observe"]))]
    if state["time"] == "continuous":
        words += ["--time", "continuous", "--tau", state["tau"]]
    return shlex.join([*words, f"--x0={state['x0']}"])
