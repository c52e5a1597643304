"""Coupled agents from python-control's own float simulations, against numpy's eigenvalues."""

import control
import networkx as nx
import numpy as np
import pytest

import lapspec_exact as lx

VEHICLE = control.ss([[0, 1], [0, 0]], [[0], [1]], [[1, 0]], 0)
L = nx.laplacian_matrix(nx.path_graph(4)).toarray()


def simulated(plant, gain, times):
    """The position of vehicle 0, when it alone starts away from the origin."""
    closed = np.kron(np.eye(4), plant.A) - np.kron(L, plant.B @ np.array([gain]))
    network = control.ss(closed, np.zeros((8, 1)), np.eye(8)[:1], 0, dt=plant.dt)
    return control.initial_response(network, times, np.eye(8)[0]).outputs


def assert_finds_the_path(found):
    assert found.status == "approximate"
    assert [*map(float, found.eigenvalues)] == pytest.approx(np.linalg.eigvalsh(L), abs=1e-9)


@pytest.mark.parametrize("gain, count, tau", [([1, 2], 16, 1), ([1, 0], 60, 0.25)])
def test_second_order_consensus_in_continuous_time(gain, count, tau):
    model = lx.Continuous(tau, lx.Agent.from_statespace(VEHICLE, gain=gain, beta=[1, 0]))
    assert_finds_the_path(lx.estimate(simulated(VEHICLE, gain, tau * np.arange(count)), model, 4))


def test_a_sampled_controller_in_discrete_time():
    plant = control.ss([[1, 0.25], [0, 1]], [[0.03125], [0.25]], [[1, 0]], 0, dt=0.25)
    model = lx.Discrete(lx.Agent.from_statespace(plant, gain=[-1, -2], beta=[1, 0]))
    assert_finds_the_path(lx.estimate(simulated(plant, [1, 2], 0.25 * np.arange(40)), model, 4))


def test_the_response_between_steps_is_that_of_the_closed_form():
    model = lx.Continuous(0.5, lx.Agent.from_statespace(VEHICLE, beta=[1, 0]))
    for steps in (np.arange(5.0), np.array([0, 0.3, 2.7])):
        [outputs], [slopes] = model.responses(steps)(np.array([4.0]))
        t = steps / 2  # the output is cos(√λ·t)
        assert outputs == pytest.approx(np.cos(2 * t))
        assert slopes == pytest.approx(-t * np.sin(2 * t) / 4)
