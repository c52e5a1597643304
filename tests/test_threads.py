"""Threads may share the package."""

import threading
from concurrent.futures import ThreadPoolExecutor

import networkx as nx

import lapspec_exact as lx
from lapspec_exact.support.cached import cached_property


def test_one_thread_never_waits_for_the_cached_property_of_another():
    """Such a wait deadlocks if the waiting thread holds the lock on FLINT's precision."""
    both_inside = threading.Barrier(2, timeout=20)

    class Lazy:
        @cached_property
        def value(self):
            return both_inside.wait()

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(lambda lazy: lazy.value, [Lazy(), Lazy()])) == [0, 1]


def test_continuous_systems_are_verified_in_a_pool_of_threads():
    systems = [lx.System(nx.path_graph(n), lx.Continuous(), seed=n) for n in (2, 3, 4, 5) * 2]
    with ThreadPoolExecutor(4) as pool:
        assert all(report.ok for report in pool.map(lx.verify, systems))
