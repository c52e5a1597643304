"""Records a release: the files that it writes, its surface and its answers.

Run it once, with the release installed, and never edit what it wrote:

    PYTHONPATH=tests python -P tests/release/record.py tests/release/VERSION
"""

import contextlib
import json
import math
import operator
import random
import sys
from pathlib import Path

import networkx as nx
from release.command import lapspec
from release.surface import command_surface, python_surface

import lapspec_exact as lx

INTEGRATOR = """--agent '{"A": [[1, 1], [0, 1]], "beta": [0, 1], "gamma": [1, 0]}'"""
OSCILLATOR = """--agent '{"A": [[0, 1], [-1, 0]], "beta": [1, 0], "gamma": [1, 0]}'"""
RAMP = """--agent '{"A": [[0, 1], [0, 0]], "beta": [1, 1], "gamma": [1, 0]}'"""
GROWTH = """--agent '{"A": [[1]], "beta": [2], "gamma": [1]}'"""
VEHICLE = (
    """--agent '{"A": [[0, 1], [0, 0]], "beta": [1, 0], "gamma": [1, 0],"""
    """ "coupling": [[0, 0], [1, 2]]}'"""
)
EIGENVECTOR = "--x0 '1,sqrt(2)-1,1-sqrt(2),-1'"
FLOWING = "--time continuous"
HALVING = "--time continuous --tau 'log(2)'"

# The options of the system, and those of the model.
SAMPLES = {
    "exact": ("path:4 --x0 1,1,1,2", ""),
    "step": ("star:4 --observe 1", "--step 1/4"),
    "agent": ("path:3", INTEGRATOR),
    "rounded": ("path:3 --samples 12 --digits 17", "--step 1/4"),
    "irrational": ("path:3", f"{FLOWING} --tau 1/2"),
    "halving": ("path:3 --x0 1,0,0", HALVING),
    "gains": ("path:2 --x0 1,0", f"{HALVING} {GROWTH}"),
    "outputs": ("path:5 --matrix laplacian --output 2 --output 0:1,4:-1", ""),
    "runs": ("star:4 --observe 1 --run 1,0,0,0 --run 0,1,2,4 --digits 20", f"{FLOWING} --tau 1/4"),
    "coupled": ("path:3", VEHICLE),
    "algebraic": (f"path:4 --matrix laplacian {EIGENVECTOR}", ""),
}
CERTIFICATES = {
    "discrete": "verify path:4 --matrix laplacian",
    "step": "verify star:4 --step 1/4",
    "agent": f"verify path:3 {INTEGRATOR}",
    "jordan": "verify [[2,1],[0,2]]",
    "derivatives": f"verify path:3 {FLOWING}",
    "derivatives-agent": f"verify cycle:3 --directed {FLOWING} {OSCILLATOR}",
    "samples": "estimate samples/exact.txt --nodes 4",
    "consistent": "estimate samples/step.txt --step 1/4",
    "continuous": f"estimate samples/halving.txt --nodes 3 {HALVING}",
    "gains": f"estimate samples/gains.txt --nodes 2 {HALVING} {GROWTH}",
}
CENSUSES = {
    "plain": "census 4 --jobs 1",
    "survey": "census 4 --jobs 1 --survey --matrix laplacian --seed 3",
    "continuous": f"census 3 --jobs 1 --survey {FLOWING} --tau 1/2",
    "agent": f"census 3 --jobs 1 --observe all --step 1/4 --x0 1,2,4 {INTEGRATOR}",
    "coupled": f"census 3 --jobs 1 --matrix laplacian {VEHICLE}",
}
QUESTIONS = [
    "verify path:4 --weights --facts",
    "verify petersen --matrix adjacency --observe 0:1/2,3:-1 --seed 5",
    "verify grid:2,3 --matrix laplacian --facts",
    "verify ba:7,2,1 --weights",
    "verify star:5 --step 1/8 --x0 ones",
    "verify g6:C~ --observe all --unweighted",
    "verify [[2,1],[0,2]] --weights",
    "verify path:2 --x0 0,0",
    f"verify path:3 {INTEGRATOR}",
    f"verify cycle:12 {FLOWING} --observe 0,1,3 --weights",
    f"verify path:3 {HALVING}",
    f"verify path:3 {FLOWING} {RAMP}",
    f"verify cycle:3 --directed {FLOWING} {OSCILLATOR}",
    f"verify cycle:3 --directed {FLOWING} --tau 4",
    "estimate samples/exact.txt",
    "estimate samples/exact.txt --nodes 4 --weights --facts --matrix walk",
    "estimate samples/rounded.txt --step 1/4 --nodes 3 --tolerance 1e-15 --weights",
    f"estimate samples/irrational.txt {FLOWING} --tau 1/2 --nodes 3 --integer-matrix",
    "observers star:4",
    "observers path:5 --directed --matrix laplacian",
    "prove path:3",
    "prove star:4 --observe 1 --matrix laplacian",
    f"prove path:3 {FLOWING}",
    f"prove path:2 {INTEGRATOR}",
    "precision path:4",
    f"precision path:3 {FLOWING} --accuracy 1e-6",
    "errata",
    "grade --vectors vectors --answers right.jsonl",
    "grade --vectors vectors --answers real.jsonl",
    "verify path:5 --matrix laplacian --output 2 --output 0:1,4:-1 --weights --facts",
    f"verify star:4 {FLOWING} --output 0 --output 1 --run ones --run random --weights",
    f"verify path:4 {VEHICLE} --matrix laplacian --weights",
    f"verify path:4 {FLOWING} {VEHICLE}",
    f"verify path:4 --matrix laplacian {EIGENVECTOR} --weights",
    f"verify path:3 {FLOWING} --weight '0,1=sqrt(2)' --weights",
    "verify star:4 --matrix normalized --facts",
    "verify path:3 --step 'sqrt(2)/4'",
    "observers karate --matrix laplacian --cover",
    "prove path:5 --matrix laplacian --output 2 --output 0:1,4:-1",
    f"prove path:3 {FLOWING} {VEHICLE}",
    "prove path:3 --weight '0,1=sqrt(2)' --matrix laplacian",
    "prove path:3 --weight 0,1=w --observe 1 --matrix laplacian",
    "prove cycle:4 --weight 0,1=a --weight 1,2=b",
    f"estimate measured/clean.csv {FLOWING} --nodes 3 --weights --facts",
    f"estimate measured/clean.csv {FLOWING} --nodes 3 --integer-matrix --undirected",
    f"estimate measured/clean.csv {FLOWING} --from 1 --state-bound 1",
    f"estimate measured/noisy.csv {FLOWING} --column a --weights",
    f"estimate measured/noisy.csv {FLOWING} --column all --noise 1e-5 --undirected",
    f"estimate measured/uneven.csv {FLOWING}",
    f"audit path:3 {FLOWING} --x0 1,0,0 --data measured/clean.csv --answers 0,1,3",
    f"audit path:3 {FLOWING} --x0 1,0,0 --data measured/clean.csv --answers 0,0.25,0.75",
    f"audit path:3 {FLOWING} --x0 1,0,0 --observe 2 --data measured/clean.csv",
    f"audit path:3 {INTEGRATOR} --answers -1,0,1",
]


def first_node_sees_all(case):
    return case.observe != 0 or not case.hidden


# A function's fingerprint depends on Python's bytecode, and that of a library's object does not.
CLAIMS = {
    "portable": operator.attrgetter("estimate.rank_is_proved"),
    f"python{sys.version_info.major}.{sys.version_info.minor}": first_node_sees_all,
}


def write_samples():
    for name, (system, model) in SAMPLES.items():
        nodes = system.split()[0].partition(":")[2]
        for suffix, flag in [("txt", ""), ("json", "--json")]:
            text = succeed(f"simulate {system} {model} {flag}")
            Path(f"samples/{name}.{suffix}").write_text(text)
            yield f"estimate samples/{name}.{suffix} --nodes {nodes} {model}"
        yield f"simulate {system} {model}"


def write_measurements():
    """The two ends of a path of 3 after a pulse at the first, from the closed form."""

    def ends(t):
        return [1 / 3 + sign * math.exp(-t) / 2 + math.exp(-3 * t) / 6 for sign in (1, -1)]

    draw = random.Random(0).gauss
    even, uneven = [k / 20 for k in range(120)], [k * k / 200 for k in range(40)]
    tables = {
        "clean": ("t,y", [(k / 4, ends(k / 4)[0]) for k in range(16)]),
        "noisy": ("t,a,b", [(t, *(y + draw(0, 1e-5) for y in ends(t))) for t in even]),
        "uneven": ("t,y", [(t, ends(t)[0] + draw(0, 1e-7)) for t in uneven]),
    }
    for name, (header, rows) in tables.items():
        lines = [header, *(",".join([str(t), *(f"{y:.12f}" for y in ys)]) for t, *ys in rows)]
        Path(f"measured/{name}.csv").write_text("\n".join(lines) + "\n")


def write_certificates():
    for name, command in CERTIFICATES.items():
        succeed(f"{command} --certificate certificates/{name}.json")
        yield f"check certificates/{name}.json"
    forged = json.loads(Path("certificates/samples.json").read_text()) | {"nodes": 5}
    Path("forged.json").write_text(json.dumps(forged) + "\n")
    yield "check forged.json"


def write_censuses():
    for name, command in CENSUSES.items():
        succeed(f"{command} --out census/{name}.jsonl")
        yield f"{command} --out census/{name}.jsonl"
    for name, claim in CLAIMS.items():
        lx.census(4, claim=claim, out=f"claims/{name}.jsonl")


def write_vectors():
    """The smallest vector of each model and with each trap, and two candidates' answers."""
    by_size = sorted(lx.vectors(), key=lambda vector: (vector.rank < 2, len(vector.line)))
    smallest = {}
    for vector in by_size:
        for trait in (vector.model, vector.obstacle, *vector.flags):
            if trait in (vector.model, "separation", "complex", "jordan", "step", "rank_zero"):
                smallest.setdefault(trait, vector)
    own = lx.Vector.from_system(lx.System(nx.path_graph(3), observe=[1]), nodes=4)
    lx.write_vectors("vectors", [*smallest.values(), own])
    for name, kept in [("right", 1), ("real", 0)]:
        lines = []
        for vector in lx.read_vectors("vectors"):
            pairs = [[e.value.real, kept * e.value.imag] for e in vector.expected]
            lines.append(json.dumps({"id": vector.id, "eigenvalues": pairs}) + "\n")
        Path(f"{name}.jsonl").write_text("".join(lines))


def tolerances():
    return {vector.id: [e.tolerance for e in vector.expected] for vector in lx.vectors()}


def succeed(command):
    status, text = lapspec(command)
    assert status == 0, command
    return text


def answer(command):
    status, text = lapspec(f"{command} --json")
    return {"status": status, "json": json.loads(text)}


def write_entries(path, entries):
    """A JSON object with one entry a line."""
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items()]
    Path(path).write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record(folder):
    for name in ("samples", "measured", "certificates", "census", "claims"):
        Path(folder, name).mkdir(parents=True)
    with contextlib.chdir(folder):
        write_vectors()
        write_measurements()
        commands = [*write_samples(), *write_certificates(), *write_censuses(), *QUESTIONS]
        write_entries("answers.json", {command.strip(): answer(command) for command in commands})
        write_entries("python.json", python_surface())
        write_entries("commands.json", command_surface())
        write_entries("ids.json", {vector.id: vector.required for vector in lx.vectors()})
        write_entries("tolerances.json", tolerances())


if __name__ == "__main__":
    record(sys.argv[1])
