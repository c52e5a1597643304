"""What a program can rely on, found through the public interface alone, and what was lost of it."""

import inspect
import re
import tempfile
from pathlib import Path

import networkx as nx
import sympy
from release.command import lapspec

import lapspec_exact as lx

# docs/api.md promises neither the constructors of results nor attributes with internal objects.
CONSTRUCTED = ("Agent", "Continuous", "Discrete", "Estimator", "Limits", "System")
INTERNAL = {
    *("annihilator", "equations", "form", "moments", "network", "realization", "realizations"),
    *("root", "source", "spectrum", "terms", "truth"),
    # The hooks by which the package's own numbers and agents work together.
    *("algebraic", "ball_at", "constant", "for_ordering", "if_the_rank_is_right", "plain"),
    *("rational", "rational_part", "round_parts", "rounded", "for_time", "joined"),
}
# The other methods of these objects serve the estimator and the census, and no page names them.
OF_EVERY_MODEL = (
    *("agent", "as_dict", "assumptions", "default_matrix", "field", "is_coupled", "latex"),
    *("markdown", "samples_for", "step", "tau", "text", "time"),
)
OF_SETTINGS = ("as_dict", "matrix", "model", "observe", "seed", "survey", "x0")
OF_EVERY_NUMBER = ("digits", "enclosure", "exact", "is_real")
OPERATORS = [
    *(f"__{name}__" for name in ("bool", "complex", "float", "format", "iter", "getitem")),
    *(f"__{name}__" for name in ("eq", "hash", "lt", "le", "gt", "ge", "enter", "exit")),
    *(f"__{name}__" for name in ("add", "radd", "sub", "mul", "rmul", "neg")),
    *("_repr_html_", "_repr_latex_", "_sympy_"),
]
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def examples():
    """An object of each class, since some attributes exist only on instances."""
    agent = lx.Agent([[1, 1], [0, 1]], beta=[0, 1], gamma=[1, 0])
    system = lx.System(nx.path_graph(3), observe=[1])
    flowing = lx.System(nx.path_graph(2), lx.Continuous(), x0=[1, 0])
    aliased = lx.System(nx.cycle_graph(3, nx.DiGraph), lx.Continuous(tau=4))
    report, proof = lx.verify(system), lx.prove(nx.path_graph(3))
    certificate = lx.certify([0, 1, 1, 2, 3], nodes=3)
    vector = lx.Vector.from_system(lx.System(nx.cycle_graph(3, nx.DiGraph)))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "y.txt").write_text("1\n2\n4\n")
        sample_file = lx.read_samples(Path(folder, "y.txt"))
    family = lx.prove([[0, 1], [sympy.Symbol("w"), 0]])
    [counterexample] = lx.census(3, claim=lambda case: not case.hidden).counterexamples
    return {
        "Agent": agent,
        "Aliasing": lx.verify(aliased).aliasing,
        "Audit": lx.audit(system, lx.simulate(system), [-1, 0.5]),
        "Census": lx.census(3, survey=True),
        "CensusCase": counterexample,
        "Certificate": certificate,
        "CertificateCheck": lx.check_certificate(certificate),
        "Claim": proof.claims[0],
        "Condition": proof.conditions[0],
        "Continuous": lx.Continuous(),
        "Discrete": lx.Discrete(),
        "Eigenvalue": report.estimate.eigenvalues[0],
        "Erratum": lx.errata()[0],
        "Estimate": report.estimate,
        "Estimator": lx.Estimator(nodes=3),
        "ExceptionalSet": family.exceptional,
        "Explanation": lx.explain(system),
        "ExponentialSum": lx.simulate(flowing)[1],
        "Fact": lx.network_facts(report.estimate)[0],
        "Grades": lx.grade(lambda request: lx.float_pencil(request).real, [vector]),
        "HiddenEigenvalue": report.hidden[0],
        "Limits": lx.Limits(),
        "Observer": lx.best_observers(nx.path_graph(3))[0],
        "ObserverCover": lx.observer_cover(nx.path_graph(3)),
        "Precision": lx.precision(system),
        "Proof": proof,
        "SampleFile": sample_file,
        "SymbolicProof": family,
        "System": system,
        "Vector": vector,
        "Verification": report,
    }


def parameters(function):
    """The name and kind of each parameter, and its default if it has one."""
    found = []
    for parameter in inspect.signature(function).parameters.values():
        entry = {"name": parameter.name, "kind": parameter.kind.name}
        if parameter.default is not parameter.empty:
            entry["default"] = repr(parameter.default)
        found.append(entry)
    return found


def _is_unexported(value):
    """Whether its class is the package's, and reached only through an attribute."""
    exported = tuple(filter(inspect.isclass, (getattr(lx, name) for name in lx.__all__)))
    return type(value).__module__.startswith("lapspec_exact") and not isinstance(value, exported)


def _members(path, value):
    """An entry for each attribute, method and operator, and for those of the records inside."""
    builtin = object
    if isinstance(value, tuple):
        builtin = tuple
        yield f"{path}[:]", {"fields": list(value._fields)}
    for name in OPERATORS:
        if getattr(type(value), name, None) not in (None, getattr(builtin, name, None)):
            yield f"{path}.{name}", {}
    names = dir(value)
    if _is_unexported(value) and hasattr(value, "_sympy_"):
        names = [name for name in names if name in OF_EVERY_NUMBER]
    elif isinstance(value, lx.Discrete | lx.Continuous):
        names = [name for name in names if name in OF_EVERY_MODEL]
    elif path == "Census.settings":
        names = OF_SETTINGS
    for name in names:
        if name.startswith("_") or name in INTERNAL:
            continue
        try:
            member = getattr(value, name)
        except lx.InputError:  # as the eigenvalues of a symbolic proof do
            member = None
        if inspect.isbuiltin(member):
            continue
        if inspect.isroutine(member):
            yield f"{path}.{name}", {"parameters": parameters(member)}
            continue
        yield f"{path}.{name}", {}
        if type(member) in (tuple, list) and member:
            member = member[0]
        if _is_unexported(member):
            yield from _members(f"{path}.{name}", member)


def python_surface():
    """A description of each public name and of each of its members, by dotted path."""
    surface = {}
    for name in lx.__all__:
        value = getattr(lx, name)
        if not inspect.isclass(value) or name in CONSTRUCTED:
            surface[name] = {"parameters": parameters(value)}
        else:
            bases = [base.__name__ for base in value.__mro__[1:-1]]
            public = [base for base in bases if base in lx.__all__ or issubclass(value, Exception)]
            surface[name] = {"bases": public}
    for name, value in examples().items():
        assert isinstance(value, getattr(lx, name)), name
        surface.update(_members(name, value))
    return surface


def _options(command):
    """Each flag in the help: whether it takes a value, its choices, and a default of one word."""
    status, text = lapspec(f"{command} --help")
    assert status == 0, command
    for paragraph in re.findall(r"^  --?\w.*(?:\n {6,}.*)*", text, re.MULTILINE):
        flags, value = re.match(r"  ((?:-[\w-]+(?:, | / )?)+)(?: (\S+))?", paragraph).groups()
        entry = {"takes_value": value is not None}
        if value and re.fullmatch(r"[<\[][a-z|]+[>\]]", value):
            entry["choices"] = value[1:-1].split("|")
        default = re.search(r"\[default:\s+(\w+)\]", paragraph)
        if default:
            entry["default"] = default[1]
        for flag in re.findall(r"-[\w-]+", flags):
            yield f"lapspec {command} {flag}".replace("  ", " "), entry


def command_surface():
    """A description of each command and of each of its flags."""
    surface = dict(_options(""))
    listing = lapspec("--help")[1].partition("Commands:")[2]
    for command in re.findall(r"^  (\w+)", listing, re.MULTILINE):
        surface[f"lapspec {command}"] = {}
        surface.update(_options(command))
    return surface


def _lost_parameters(before, now):
    by_name = {entry["name"]: entry for entry in now}
    for position, old in enumerate(before):
        name = old["name"]
        if old["kind"].startswith("VAR_"):
            if all(entry["kind"] != old["kind"] for entry in now):
                yield f"no longer takes any {name}"
            continue
        new = by_name.pop(name, None)
        if new is None:
            yield f"{name} is gone"
        elif new["kind"] not in (old["kind"], "POSITIONAL_OR_KEYWORD"):
            yield f"{name} became {new['kind']}"
        elif old["kind"] in POSITIONAL and now.index(new) != position:
            yield f"{name} moved"
        elif "default" in old and new.get("default") != old["default"]:
            yield f"{name} no longer defaults to {old['default']}"
    for name, new in by_name.items():
        if "default" not in new and not new["kind"].startswith("VAR_"):
            yield f"{name} is new and required"


def losses(released, current):
    """A sentence for each change that could break a program. Additions are free."""
    found = []
    for path, before in released.items():
        if path not in current:
            found.append(f"{path} is gone")
            continue
        for key, old in before.items():
            new = current[path].get(key)
            if key == "parameters" and new is not None:
                found += [f"{path}: {loss}" for loss in _lost_parameters(old, new)]
            elif key in ("bases", "choices") and new is not None:
                found += [f"{path}: {item} is not in its {key}" for item in old if item not in new]
            elif new != old:
                found.append(f"{path}: {key} was {old}, and is {new}")
    return found
