"""Holds sound methods to the tolerances of random systems, for docs/validation.md.

python tests/benchmarks/fairness.py [SYSTEMS [basic|channels|coupled]]
"""

import sys
import warnings
from pathlib import Path

import lapspec_exact as lx


def main(count=20_000, kind="basic"):
    sys.path.insert(0, str(Path(__file__).parents[1]))
    from grading.sound_methods import BLOCK_METHODS, all_thirteen, random_vector

    warnings.simplefilter("ignore")
    methods = all_thirteen() if kind == "basic" else BLOCK_METHODS
    print("| vectors | required | methods | failures | worst, simple roots | worst, repeated |")
    print("|---|---|---|---|---|---|")
    seeded = (random_vector(seed, kind) for seed in range(int(count)))
    suites = {kind: lx.vectors(suite=kind), f"{int(count):,} random": seeded}
    for name, vectors in suites.items():
        required, failures, worst = [v for v in vectors if v.required], 0, [0, 0]
        for label, method in methods.items():
            for case in lx.grade(method, required, timeout=None).cases:
                repeated = "jordan" in case.vector.flags
                worst[repeated] = max(worst[repeated], case.excess or 0)
                if case.failed:
                    failures += 1
                    print(label, repr(case.vector), case.detail, file=sys.stderr)
        cells = [name, f"{len(required):,}", len(methods), failures, *(f"{x:.2f}" for x in worst)]
        print("|", " | ".join(map(str, cells)), "|")


if __name__ == "__main__":
    main(*sys.argv[1:])
