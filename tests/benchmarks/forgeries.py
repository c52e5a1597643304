"""Changes each place of each test certificate, and lists the changes that the checker accepts.

python tests/benchmarks/forgeries.py
"""

import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from certificates.test_certificate import SOURCES, accepted, altered, honest

if __name__ == "__main__":
    counts = Counter()
    for name in SOURCES:
        survivors = []
        for path, trials in altered(honest(name)):
            passed = sum(map(accepted, trials))
            counts.update(tried=len(trials), accepted=passed)
            survivors += [".".join(map(str, path))] * passed
        print(f"{name}: {' '.join(survivors)}", flush=True)
    print(f"{counts['accepted']} of {counts['tried']} accepted, in {len(SOURCES)} certificates")
