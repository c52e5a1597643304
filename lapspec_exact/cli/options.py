"""The options that commands share. The library is imported late, so that ``--help`` is quick."""

import csv
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

from lapspec_exact.cli.destinations import Destination
from lapspec_exact.cli.output import Output
from lapspec_exact.display.document import Block
from lapspec_exact.display.reports import Detail
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.notes import unused

if TYPE_CHECKING:
    from lapspec_exact.estimation.result import Estimate
    from lapspec_exact.models.model import Model
    from lapspec_exact.network.system import System

Time = Annotated[
    Literal["discrete", "continuous"],
    Option(help="Whether the network moves by x+ = Mx or by x' = -Mx."),
]
Matrix = Annotated[
    Literal["walk", "laplacian", "adjacency", "normalized"] | None,
    Option(
        help="The graph's matrix M, whose eigenvalues are sought. [default: walk; laplacian in"
        " continuous time or with --step]"
    ),
]
Outputs = Annotated[
    list[str] | None,
    Option(
        "--output", metavar="NODES", help="A separate output, written as for --observe. Repeatable."
    ),
]
Seed = Annotated[int, Option(metavar="S", help="The seed of a random initial state.")]
State = Annotated[
    str,
    Option(
        "--x0", metavar="STATE", help="The initial state: 1,2,sqrt(3), ones, random or a text file."
    ),
]
Observe = Annotated[
    str | None,
    Option(
        metavar="NODES",
        help="The nodes whose states add up to the output: 0,1,3, or with coefficients"
        " 0:1/2,3:-1, or all. [default: the first node]",
    ),
]


def _checked_picture(path: str | None) -> str | None:
    if path is not None:
        from lapspec_exact.display.plots.canvas import checked_format

        checked_format(path)
    return path


Plot = Annotated[
    str | None,
    Option(
        metavar="FILE",
        parser=Destination,
        callback=_checked_picture,
        help="Also draw a picture: .png, .pdf or .svg.",
    ),
]


def initial_state(text: str) -> object:
    from lapspec_exact.io.sources import load_state

    return text if text in ("ones", "random") else load_state(text)


def check_seed(seed: int, states: Sequence[str]) -> None:
    if seed > 0 and "random" not in states:
        unused("seed", "unless an initial state is random")


@dataclass(frozen=True)
class ModelOptions:
    time: Time = "discrete"
    tau: Annotated[
        str | None,
        Option(
            metavar="T",
            help="The time between samples: 1/2, 0.05 or log(2). Without it, the times in a file"
            " of samples are used, if it has any. [default: 1]",
        ),
    ] = None
    step: Annotated[
        str | None, Option(metavar="EPS", help="In discrete time, move by x+ = (I - EPS*M)x.")
    ] = None
    agent: Annotated[
        str | None,
        Option(
            metavar="JSON",
            help="Each node's own dynamics, inline or in a file:"
            ' {"A": ..., "beta": ..., "gamma": ...} and perhaps "coupling". With "beta": "any",'
            " an initial state lists each node's whole state in turn.",
        ),
    ] = None
    field: Annotated[
        str | None,
        Option(
            metavar="NUMBERS",
            help="In continuous time, the irrational numbers that M, the output and the initial"
            " state are made of: sqrt(2),sqrt(3).",
        ),
    ] = None

    def build(self) -> "Model":
        from lapspec_exact.algebra.numbers.period import DEFAULT_PERIOD
        from lapspec_exact.io.sources import load_agent
        from lapspec_exact.models.continuous import Continuous
        from lapspec_exact.models.discrete import Discrete

        agent = None if self.agent is None else load_agent(self.agent)
        if self.time == "continuous":
            if self.step is not None:
                raise InputError("--step is for discrete time; in continuous time use --tau")
            return Continuous(DEFAULT_PERIOD if self.tau is None else self.tau, agent, self.field)
        if self.tau is not None:
            Continuous(self.tau)  # a bad τ is the first thing to say
            raise InputError("--tau needs --time continuous")
        if self.field is not None:
            Continuous(field=self.field)
            unused("field", "in discrete time, where exact samples show their own field")
        return Discrete(agent, step=self.step)


@dataclass(frozen=True)
class GraphOptions:
    graph: Annotated[
        str,
        Argument(
            metavar="GRAPH",
            help="A file, path:N, cycle:N, complete:N, star:N, grid:R,C, ba:N,M,SEED, g6:STRING,"
            " petersen, karate, or a matrix such as [[2,1],[0,2]].",
        ),
    ]
    matrix: Matrix = None
    directed: Annotated[
        bool, Option("--directed", help="Edges go one way: u v means that u listens to v.")
    ] = False
    unweighted: Annotated[bool, Option("--unweighted", help="Ignore edge weights.")] = False
    format: Annotated[
        str | None,
        Option(metavar="NAME", help="The graph file's format, such as edgelist or matrix."),
    ] = None
    variable: Annotated[
        str | None, Option(metavar="NAME", help="The matrix to read from a .mat or .npz file.")
    ] = None
    weight: Annotated[
        list[str] | None,
        Option(
            "--weight",
            metavar="U,V=VALUE",
            help="Set the weight of an edge; repeatable. For prove, VALUE may hold symbols.",
        ),
    ] = None

    def load(self, *, symbols: bool = False) -> Any:
        from lapspec_exact.io.sources import load_graph

        if self.weight and self.unweighted:
            raise InputError("give --weight or --unweighted, not both")
        graph = load_graph(
            self.graph,
            format=self.format,
            directed=self.directed,
            weighted=not self.unweighted,
            variable=self.variable,
        )
        if self.weight:
            from lapspec_exact.io.weights import set_weights
            from lapspec_exact.network.matrices import Network

            graph = graph.as_graph() if isinstance(graph, Network) else graph
            set_weights(graph, self.weight, directed=self.directed, symbols=symbols)
        return graph


@dataclass(frozen=True)
class SystemOptions:
    network: GraphOptions
    model: ModelOptions
    observe: Observe = None
    x0: State = "random"
    seed: Seed = 0
    outputs: Outputs = None
    runs: Annotated[
        list[str] | None,
        Option(
            "--run",
            metavar="STATE",
            help="A separate run's initial state, written as for --x0. Repeatable.",
        ),
    ] = None

    def build(self) -> "System":
        from lapspec_exact.network.system import System

        model, graph = self.model.build(), self.network.load()
        if self.runs and self.x0 != "random":
            raise InputError("give --x0 for one run or --run for each, not both")
        check_seed(self.seed, self.runs or [self.x0])
        return System(
            graph,
            model,
            x0=None if self.runs else initial_state(self.x0),
            runs=[initial_state(text) for text in self.runs] if self.runs else None,
            **chosen_outputs(graph, self.observe, self.outputs),
            seed=self.seed,
            matrix=self.network.matrix,
            weighted=not self.network.unweighted,
        )


@dataclass(frozen=True)
class ReportOptions(Output):
    weights: Annotated[bool, Option("--weights", help="Also give the weight of each mode.")] = False
    facts: Annotated[bool, Option("--facts", help="Also give facts about the network.")] = False
    digits: Annotated[int, Option(metavar="D", help="Significant digits in the table.")] = 15

    @property
    def detail(self) -> Detail:
        return Detail(digits=self.digits, weights=self.weights)

    def show_with_facts(
        self,
        blocks: Iterable[Block],
        data: Callable[[], dict[str, object]],
        found: "Estimate",
        matrix: str | None,
    ) -> None:
        """Print a report, and after it the facts about the network if they were asked for."""
        if self.json and self.digits != ReportOptions.digits:
            unused("digits", "on --json")
        if not self.facts:
            self.show_either(blocks, data)
            return
        from lapspec_exact.display.reports.facts import facts_document
        from lapspec_exact.estimation.facts import network_facts

        facts = network_facts(found, matrix)
        self.show_either(
            chain(blocks, facts_document(facts, found)),
            lambda: data() | {"facts": [fact.as_dict() for fact in facts]},
        )


def chosen_outputs(graph: Any, observe: str | None, outputs: list[str] | None) -> dict[str, Any]:
    """The `observe` or `outputs` of a `System`, from ``--observe`` or ``--output``."""
    from lapspec_exact.network.matrices import names_as_typed

    if outputs and observe is not None:
        raise InputError("give --observe for one output or --output for each, not both")
    labels = names_as_typed(graph)
    if outputs:
        return {"outputs": [_observers(text, labels, "--output") for text in outputs]}
    return {"observe": _observers(observe, labels, "--observe")}


def _observers(text: str | None, labels: dict[str, Hashable], flag: str) -> object:
    """A label is tried whole first, so that it may hold a colon or a comma."""
    if text is None or text == "all":
        return text
    items = [text] if text in labels else next(csv.reader([" ".join(text.splitlines())]), [""])
    chosen: dict[Hashable, str] = {}
    for item in items or [""]:
        name = item if item in labels else item.strip()
        coefficient = "1"
        if name not in labels and ":" in name:
            name, coefficient = (part.strip() for part in name.rsplit(":", 1))
        label = labels.get(name, name)
        if label in chosen:
            raise InputError(f"{flag} lists node {quoted(label)} twice")
        chosen[label] = coefficient
    return chosen
