"""A model that states nothing but its law works with every feature."""

from dataclasses import dataclass

import networkx as nx
import numpy as np
import pytest
import sympy
from flint import fmpq
from matplotlib.figure import Figure

import lapspec_exact as lx
from lapspec_exact.models.law import ModeLaw
from lapspec_exact.models.model import Model


@dataclass(frozen=True)
class LazyWalk(Model):
    """x⁺ = (I + M)x/2."""

    agent: lx.Agent | None = None
    law = ModeLaw(fmpq(1, 2), fmpq(1, 2))


PATH, HALF = nx.path_graph(4), sympy.Rational(1, 2)
SPECTRUM = (-1, -HALF, HALF, 1)
SYSTEM = lx.System(PATH, LazyWalk(), x0=[8, 0, 0, 0])
AGENTS = [
    None,
    lx.Agent([[1, 1], [0, 1]], [0, 1], [1, 0]),
    lx.Agent([[0, 1], [0, 0]], [1, 0], [1, 0], [[0, 0], [1, 2]]),
    lx.Agent([[0, 1], [0, 0]], "any", [1, 0], [[0, 0], [1, 2]]),
]


def test_it_moves_by_its_law():
    assert lx.simulate(SYSTEM, 3) == [8, 4, 3]


@pytest.mark.parametrize("agent", AGENTS)
def test_it_is_verified_explained_proved_and_certified(agent):
    system = lx.System(PATH, LazyWalk(agent))
    report, proof = lx.verify(system), lx.prove(PATH, system.model)
    assert report.ok and proof.ok
    assert report.estimate.eigenvalues == proof.eigenvalues == SPECTRUM
    assert all(lx.check_certificate(lx.certify(result)).ok for result in (report, proof))
    text = lx.explain(system).text()
    assert "The estimate is proved." in text and "x[k+1] = Mx[k]" not in text


@pytest.mark.parametrize("noise", [0, 1e-9])
def test_it_is_estimated_from_floats(noise):
    y = np.array(lx.simulate(SYSTEM, 40), float) + np.random.default_rng(0).normal(0, noise, 40)
    found = lx.estimate(y, LazyWalk(), nodes=4)
    assert list(map(complex, found.eigenvalues)) == pytest.approx(SPECTRUM, abs=1e-5)


def test_it_has_facts_plots_and_a_census():
    facts = {fact.name: fact.value for fact in lx.network_facts(lx.verify(SYSTEM).estimate)}
    assert facts["convergence factor"] == sympy.Rational(3, 4)  # the mode of the eigenvalue 1/2
    assert lx.plot_ranks(SYSTEM, Figure().add_subplot()).get_title() == "Hankel ranks: r = 4"
    census = lx.census(4, LazyWalk(), jobs=1)
    assert (census.ok, census.cases) == (True, 24)


def test_it_has_a_precision_an_audit_and_a_vector():
    assert lx.precision(SYSTEM).rank == 4
    assert lx.audit(SYSTEM, answers=[-1, -0.5, 0.5, 1]).verdict == "sound"
    modes = [0, 0.25, 0.75, 1]  # the mistake of leaving out the law
    assert lx.audit(SYSTEM, answers=modes).verdict == "bug"
