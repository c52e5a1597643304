"""The benchmark's contestants agree. Nothing here is timed."""

import shutil

import pytest
from benchmarks import speed

pytest.importorskip("resource")


def test_the_peers_agree_with_us_and_a_difference_would_show():
    peers = ["flint", "sympy"] + ["pari"] * (shutil.which("gp") is not None)
    runs = speed.race("weighted", 6, peers, cap=200)
    assert [len(runs[name].roots) for name in ("lapspec", *peers)] == [6] * (len(peers) + 1)
    ours = runs["lapspec"]
    assert not speed.agree(ours, ours._replace(polynomial=ours.polynomial[::-1]))
    assert not speed.agree(ours, ours._replace(roots=[x + 1e-9 for x in ours.roots]))
