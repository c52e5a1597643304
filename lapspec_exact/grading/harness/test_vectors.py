"""Holds `eigenvalues` in starter.py to the vectors in this directory. Run it with pytest.

Put your own method there, or import it below. lapspec is not needed.
"""

import json
from pathlib import Path

import pytest
from starter import eigenvalues

CASES = json.loads(Path(__file__).with_name("vectors.json").read_text())["cases"]


@pytest.mark.parametrize("case", [c for c in CASES if c["required"]], ids=lambda c: c["id"])
def test_vector(case):
    """Each eigenvalue needs from 1 to `order` answers within its tolerance, and none is left."""
    left = list(eigenvalues(case["request"]))
    for e in case["eigenvalues"]:
        near = [z for z in left if abs(z - complex(e["re"], e["im"])) <= e["tolerance"]]
        assert 1 <= len(near) <= e["order"], (case["name"], case["flags"], e["re"], e["im"], left)
        left = [z for z in left if z not in near]
    assert not left, (case["name"], case["flags"])
