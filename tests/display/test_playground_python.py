"""The playground's Python, without a browser. tests/browser works the page itself."""

import json
import subprocess
import sys
from pathlib import Path

SCRIPT = """
import runpy, sys
sys.modules.update(scipy=None, matplotlib=None, typer=None)  # the browser has none of them
answer = runpy.run_path(sys.argv[1])["answer"]
print(answer("results", sys.argv[2]), answer("derivation", sys.argv[2]), sep="\\n")
"""


def test_needs_only_what_the_browser_has():
    state = {"nodes": 3, "edges": [[0, 1], [1, 2]], "directed": False, "observe": [1], "tau": "1"}
    state |= {"time": "continuous", "matrix": "laplacian", "x0": "1,0,0"}
    state |= {"samples": 6, "digits": 17}
    path = Path(__file__).parents[2] / "docs" / "playground" / "playground.py"
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT, path, json.dumps(state)])
    results, worked = map(json.loads, printed.splitlines())
    assert (results["exact"], results["hidden"]) == ([[0, 0], [3, 0]], [[1, 0]])
    assert [rank["value"] for rank in results["ranks"]] == [0, 2, 2]
    assert "unobservable" in worked["derivation"]
