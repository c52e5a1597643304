"""The explorer's controls, moved from Python. tests/browser/explorer.py moves them with a mouse."""

import re
import sys

import networkx as nx
import pytest

import lapspec_exact as lx
from lapspec_exact.display.experiment import Experiment

pytest.importorskip("ipywidgets")
pytest.importorskip("matplotlib")


@pytest.fixture
def undrawn(monkeypatch):
    monkeypatch.setattr(Experiment, "picture", lambda self: b"a picture")


def page(explorer):
    return explorer.widget.children[-1].value


def column(explorer, index):
    rows = re.findall(r"<tr>(.*?)</tr>", page(explorer).partition("<tbody>")[2])
    return [re.findall(r"<td[^>]*>(.*?)</td>", row)[index] for row in rows]


def test_observers_make_eigenvalues_appear_and_hide():
    explorer = lx.explore(lx.System(nx.path_graph(3), lx.Continuous(), observe=[1]))
    before = explorer._repr_mimebundle_()["image/png"]
    assert column(explorer, 1) == ["found", "hidden: unobservable", "found"]
    explorer.observers[0].value = True
    assert column(explorer, 1) == ["found"] * 3
    explorer.observers[2].value = True
    assert column(explorer, 1) == ["found", *["hidden: unobservable"] * 2]
    assert before.startswith(b"\x89PNG") and explorer._repr_mimebundle_()["image/png"] != before


def test_a_proof_takes_n_plus_r_samples(undrawn):
    explorer = lx.explore(lx.System(nx.star_graph(4), x0=[1, 2, 3, 5, 8]))
    assert explorer.tau is None
    for count, status in [(1, "undetermined"), (6, "consistent"), (7, "proved")]:
        explorer.samples.value = count
        assert f">{status}" in page(explorer)


def test_fewer_digits_blur_float64_alone():
    system = lx.System(nx.path_graph(3), lx.Continuous("1/2"), x0=[1, 0, 0])
    sharp, blurred, lost = (Experiment(system, 6, digits) for digits in (17, 6, 2))
    assert sharp.floats == pytest.approx([0, 1, 3], abs=1e-10)
    assert blurred.floats == pytest.approx([0, 1, 3], abs=1e-2)
    assert blurred.floats != pytest.approx([0, 1, 3], abs=1e-8)
    assert len(lost.floats) < 3
    assert lost.found.eigenvalues == (0, 1, 3)


def test_the_exact_column_ignores_the_digits_and_says_so(undrawn):
    explorer = lx.explore(lx.System(nx.path_graph(3), lx.Continuous()))
    explorer.digits.value = 2
    assert column(explorer, 1) == ["found"] * 3
    assert "the exact results do not depend on the digits" in page(explorer)


def test_a_long_period_is_named_as_aliasing(undrawn):
    explorer = lx.explore(lx.System(nx.cycle_graph(3, create_using=nx.DiGraph), lx.Continuous()))
    assert "alias" not in page(explorer)
    explorer.tau.label = "4"  # past 2π/√3
    assert "alias" in page(explorer)
    assert column(explorer, 1)[1:] == ["missed", "missed"]


def test_the_rest_of_the_system_is_kept(undrawn):
    graph = nx.Graph([("$a", "<b>", {"weight": 2}), ("<b>", "c", {"weight": 2})])
    explorer = lx.explore(lx.System(graph, observe={"$a": 1, "c": -1}, matrix="laplacian"))
    assert column(explorer, 0) == ["0", "2", "6"]
    assert [cell == "found" for cell in column(explorer, 1)] == [False, True, False]


def test_samples_past_float64_still_have_their_exact_answer():
    experiment = Experiment(lx.System([[10**200, 0], [0, 1]], observe="all"), 4, 17)
    assert (experiment.floats, experiment.found.status) == ([], "proved")


def test_an_error_is_shown_in_place_of_the_old_answer(undrawn):
    explorer = lx.explore(lx.System(nx.path_graph(2)))
    with lx.Limits(samples=5):
        explorer.samples.value = 6
    assert "past the limit of 5" in page(explorer) and "found" not in page(explorer)


def test_refusals(monkeypatch):
    with pytest.raises(lx.LimitError, match="up to 40"):
        lx.explore(lx.System(nx.path_graph(41)))
    with pytest.raises(lx.InputError, match="System"):
        lx.explore(nx.path_graph(3))
    coupled = lx.Discrete(lx.Agent([[1, 1], [0, 1]], [1, 0], [1, 0], coupling=[[0, 0], [1, 2]]))
    for options in ({"outputs": [0, 1]}, {"model": coupled}):
        with pytest.raises(lx.InputError, match="one output, one run and no coupling"):
            lx.explore(lx.System(nx.path_graph(3), **options))
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    with pytest.raises(ImportError, match=r"\[explore\]"):
        lx.explore(lx.System(nx.path_graph(3)))
