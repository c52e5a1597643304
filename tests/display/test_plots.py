"""The plots draw the right numbers, and their labels are text and do not collide."""

import math
import sys
import warnings
from itertools import combinations
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from terminal import lapspec, refusal

import lapspec_exact as lx
from lapspec_exact.display.plots.shading import shading

matplotlib = pytest.importorskip("matplotlib")
Figure = pytest.importorskip("matplotlib.figure").Figure
Canvas = pytest.importorskip("matplotlib.backends.backend_agg").FigureCanvasAgg


def new_axes():
    return Figure(figsize=(4, 3.7), layout="constrained").add_subplot()


def series(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


def test_the_spectrum_tells_recovered_from_hidden_by_shape():
    ring = lx.System(nx.cycle_graph(12), lx.Continuous(), observe=[0, 4, 8])
    ax = lx.plot_spectrum(ring, new_axes())
    true = np.array([[j + 1, 2 - 2 * math.cos(math.pi * j / 6)] for j in range(7)])
    drawn = series(ax)
    assert drawn["true"] == pytest.approx(true)
    assert drawn["recovered"] == pytest.approx(true[[0, 3, 6]])
    assert drawn["hidden: unobservable"] == pytest.approx(true[[1, 2, 4, 5]])
    assert len({(line.get_marker(), line.get_markersize()) for line in ax.lines}) == 3


def test_complex_eigenvalues_are_drawn_in_the_plane():
    ax = lx.plot_spectrum(lx.System(nx.cycle_graph(4, create_using=nx.DiGraph)), new_axes())
    assert series(ax)["recovered"].tolist() == [[-1, 0], [0, -1], [0, 1], [1, 0]]


def test_a_wrong_answer_is_not_drawn_as_the_truth():
    system = lx.System(nx.path_graph(2), x0=[1, 0])
    ax = lx.plot_spectrum(lx.verify(system, [1, 3, 9, 27]), new_axes())
    assert series(ax)["recovered"][:, 1].tolist() == [3]
    assert "not recovered" in ax.get_title()


@pytest.mark.parametrize("tau", ["1/2", "log(2)"])
def test_the_curve_is_the_signal(tau):
    system = lx.System(nx.path_graph(2), lx.Continuous(tau), x0=[1, 0])
    drawn = series(lx.plot_output(system, new_axes()))
    for t, y in (drawn["y(t)"].T, drawn["samples"].T):
        assert y == pytest.approx((1 + np.exp(-2 * t)) / 2)
    assert drawn["samples"][:, 0] == pytest.approx(np.arange(4) * float(system.model.tau))


def test_samples_past_the_range_of_floats_are_counted():
    ax = lx.plot_output(lx.System([[10**200, 0], [0, 1]], x0=[1, 1]), new_axes())
    assert ax.get_title() == "output: 4 samples, 3 off scale"


def test_the_staircase_marks_a_stall():
    drawn = series(lx.plot_ranks(lx.System(nx.path_graph(4), x0=[1, 1, 1, 2]), new_axes()))
    assert drawn["rank"][:, 1].tolist() == [1, 1, 3, 4]
    assert drawn["a stall that does not last"].tolist() == [[2, 1]]


def test_float_errors_are_those_of_the_estimator_and_follow_the_limit():
    systems = [lx.System(nx.path_graph(n)) for n in (16, 4, 10)]
    drawn = series(lx.plot_precision(systems, new_axes()))
    nodes, limit = drawn["predicted limit"].T
    assert nodes.tolist() == [4, 10, 16] and limit[2] > 1e4 * limit[0]
    assert all(drawn["exact on rounded samples"][:, 1] <= limit)
    true = np.cos(np.pi * np.arange(16) / 15)[::-1]
    error = abs(lx.float_prony(lx.simulate(systems[0]), rank=16) - true).max()
    assert drawn["float Prony"][2, 1] == pytest.approx(error, rel=0.01)


@pytest.mark.parametrize(
    "graph",
    [
        nx.cycle_graph(["a_b", "<b>", "[red]", "$x$", r"$\frac$", "名", "\x1b"]),
        nx.complete_graph([f"a long name, number {i}" for i in range(16)]),
        nx.karate_club_graph(),
        nx.empty_graph(1),
        nx.empty_graph(2),
        nx.disjoint_union(nx.complete_graph(9), nx.path_graph(20)),
        nx.path_graph(40),
    ],
    ids=["markup", "long", "karate", "one", "two", "two parts", "path"],
)
def test_labels_are_plain_and_apart(graph):
    ax = lx.plot_network(lx.System(graph, matrix="laplacian"), new_axes())
    with warnings.catch_warnings(action="error"):
        Canvas(ax.figure).draw()
    assert len(ax.texts) == len(graph)
    boxes = [text.get_window_extent() for text in ax.texts]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(ax.figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


def shades(system, color):
    return shading(system, color).values


def test_a_hidden_eigenvector_shows_the_cause():
    middle = lx.System(nx.path_graph(5), lx.Continuous(), observe=[2])
    for j, hidden in zip((1, 3), lx.verify(middle).hidden, strict=True):
        wave = np.cos(np.pi * j * (np.arange(5) + 0.5) / 5)
        drawn = np.array(shades(middle, hidden))
        assert drawn / drawn[0] == pytest.approx(wave / wave[0])
        assert drawn[2] == 0
    # The walk matrix is not symmetric: its left eigenvectors are weighted by the degrees.
    unexcited = shading(lx.System(nx.path_graph(3), x0=[2, 1, 0]), -1)
    assert unexcited == ([-0.5, 1, -0.5], "left eigenvector of −1")
    cancelled = lx.System(nx.cycle_graph(3), lx.Continuous(), x0=[2, 3, 1])
    assert shades(cancelled, 3) == [0, 1, -1]
    runs = lx.System(nx.cycle_graph(3), lx.Continuous(), runs=["ones", [2, 3, 1]])
    assert shades(runs, 3) == [0, 1, -1]


def test_a_hidden_eigenvector_is_not_mixed_with_a_visible_one_close_by():
    graph = nx.path_graph(25)
    graph[0][1]["weight"] = graph[23][24]["weight"] = 100  # the top two differ by about 1e-50
    system = lx.System(graph, matrix="laplacian", observe=[12])
    drawn = np.array(shades(system, lx.verify(system).hidden[-1]))
    assert abs(drawn).max() == 1
    assert drawn == pytest.approx(-drawn[::-1])


def test_hidden_eigenvectors_over_a_number_field():
    graph = nx.path_graph(7)
    graph[0][1]["weight"] = graph[5][6]["weight"] = "sqrt(2)"
    system = lx.System(graph, matrix="laplacian", observe=[3])
    hidden, M = lx.verify(system).hidden, np.array(system.M, float)
    assert len(hidden) == 3
    for value in hidden:
        v = np.array(shades(system, value))
        assert (M @ v, abs(v).max()) == (pytest.approx(float(value) * v), 1)


def test_nodes_take_their_colours_and_a_negative_one_is_dashed():
    system = lx.System(nx.path_graph(3), observe=[1], x0=[2, 0, -2])
    ax = lx.plot_network(system, new_axes(), color="x0")
    nodes = [c for c in ax.collections if c.get_zorder() == 3 and len(c.get_offsets())]
    left, middle, right = sorted(nodes, key=lambda c: c.get_offsets()[0, 0])
    red, _, blue, _ = left.get_facecolor()[0]
    assert red > blue and right.get_facecolor()[0][0] < right.get_facecolor()[0][2]
    assert middle.get_facecolor()[0] == pytest.approx(1, abs=0.01)
    assert [c.get_linestyle()[0][1] is None for c in (left, middle, right)] == [True, True, False]
    assert shades(system, {2: 5, 1: 4, 0: 3}) == shades(system, np.array([3, 4, 5])) == [3, 4, 5]


@pytest.mark.parametrize(
    ("color", "cause"),
    [
        ("red", "not 'red'"),
        (1, "hidden has 0"),
        ([1, 2], "2 values for 3 nodes"),
        ([1, 2, math.nan], "finite real"),
        ([1, 2, 1j], "finite real"),
        ({0: 1}, "each node"),
    ],
)
def test_a_bad_colour_is_refused(color, cause):
    with pytest.raises(lx.InputError, match=cause):
        lx.plot_network(lx.System(nx.path_graph(3), observe=[1]), new_axes(), color=color)


def test_hidden_eigenvalues_carry_their_values_without_colliding():
    ring = lx.System(nx.cycle_graph(12), lx.Continuous(), observe=[0, 4, 8])
    texts = lx.plot_spectrum(ring, new_axes()).texts
    assert [text.get_text() for text in texts] == ["2 − √3", "1", "3", "2 + √3"]
    ax = lx.plot_spectrum(lx.System(nx.path_graph(61), observe=[30]), new_axes())
    Canvas(ax.figure).draw()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) > 10
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_an_observer_of_a_large_network_is_named_in_the_legend():
    graph = nx.relabel_nodes(nx.path_graph(50), {0: r"$\oops$"})
    ax = lx.plot_network(lx.System(graph, observe=[r"$\oops$"]), new_axes())
    Canvas(ax.figure).draw()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [r"observed: $\oops$"]


@pytest.mark.parametrize(
    ("command", "name", "signature"),
    [
        ("verify", "a.png", b"\x89PNG"),
        ("explain", "a.PDF", b"%PDF"),
        ("precision", "a.svg", b"<?xml"),
    ],
)
def test_commands_write_the_file_and_print_the_same(command, name, signature, tmp_path):
    assert lapspec(command, "path:3", "--plot", tmp_path / name) == lapspec(command, "path:3")
    assert (tmp_path / name).read_bytes().startswith(signature)


@pytest.mark.parametrize(
    ("samples", "status"), [("1\n2\n4\n", 0), ("1\n", 3), ("1.0\n.5\n.25\n", 0)]
)
def test_estimate_plots_whatever_it_finds(samples, status, tmp_path):
    assert lapspec("estimate", "-", "--plot", tmp_path / "a.svg", stdin=samples).status == status
    assert "output: " in (tmp_path / "a.svg").read_text("utf-8")


def test_a_bad_file_is_refused_before_any_work(tmp_path):
    assert ".png, .pdf or .svg" in refusal("verify", "path:3", "--plot", tmp_path / "a.txt")
    assert "not a file in a folder" in refusal(
        "verify", "path:3", "--plot", tmp_path / "no" / "a.png"
    )


def test_without_matplotlib_the_message_says_how_to_install_it(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    error = lapspec("verify", "path:3", "--plot", tmp_path / "a.png", "--json").json["error"]
    assert error["code"] == "missing_matplotlib" and "pip install" in error["message"]
    with pytest.raises(ImportError, match="pip install"):
        lx.plot_network(lx.System(nx.path_graph(3)))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["a\x01b", "a\x1b\ufffe", "<&$x^$"])
def test_any_label_gives_a_well_formed_svg(name, tmp_path):
    system = lx.System(nx.path_graph([name, "b", "c"]), outputs=[name, "c"])
    for plot in (lx.plot_network, lx.plot_output, lx.plot_ranks):
        ax = plot(system, ax=Figure().add_subplot())
        ax.figure.savefig(tmp_path / "a.svg")
        assert ElementTree.parse(tmp_path / "a.svg").getroot().tag.endswith("svg")


def test_agents_from_any_state_get_the_ranks_of_the_whole_signal():
    twins = lx.Discrete(lx.Agent([[0, 0], [0, 1]], "any", [1, 1]))
    system = lx.System(nx.path_graph(2), twins, x0=[1, 3, 0, 2], matrix="laplacian")
    ax = lx.plot_ranks(system, Figure().add_subplot())
    assert ax.get_title() == "Hankel ranks: r = 4"  # the poles 0, 1, 2 and 3
    assert list(ax.lines[-1].get_ydata()) == [1, 2, 3, 4]
