"""Audits sound methods and planted bugs on seeded systems, for docs/validation.md.

python tests/benchmarks/auditing.py [SYSTEMS [FIRST SEED [basic|channels|coupled]]]

Each system has one simulator and one length of record. An answer is *gross* if a value is 5% of
the largest eigenvalue from the truth. An answer is *incomplete* if it lacks an eigenvalue, has an
extra value, or is off by a quarter of the way to a neighbour: no audit may call that sound.
"""

import random
import sys
import warnings
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from lapspec_exact.grading.audit.auditor import Auditor
from lapspec_exact.grading.audit.readings import answer_values

VERDICTS = ("sound", "beyond_precision", "bug", "bad_samples")
LONGER = (0, 0, 1, 2, 4, 8, 16)


def main(count=2000, first=0, kind="basic"):
    sys.path.insert(0, str(Path(__file__).parents[1]))
    from grading.planted_bugs import BLOCK_BUGS, BUGS, correct
    from grading.simulators import answers_of, runs
    from grading.sound_methods import block_method, methods_for

    warnings.simplefilter("ignore")
    tally, planted = defaultdict(Counter), defaultdict(Counter)

    def judged(row, auditor, answers, wrong_verdicts, label):
        report = auditor.judge(answer_values(answers))
        tally[row].update([report.verdict, *["incomplete"] * is_incomplete(report)])
        if report.verdict in wrong_verdicts:
            print(seed, row, label, report, file=sys.stderr, flush=True)
        return report

    for seed in range(int(first), int(first) + int(count)):
        rng = random.Random(f"audit {seed}")
        found = list(runs(seed, kind, rng.choice(LONGER)))
        if not found:
            continue
        system, _, request = rng.choice(found)
        auditors = {"sound methods": Auditor(system, request["samples"])}
        auditor, nodes = auditors["sound methods"], request["nodes"]
        if nodes <= system.nodes + 4 and kind != "coupled":
            auditors["sound methods, samples not given"] = Auditor(system, None)
        for name, method in methods_for(request).items():
            if (answers := answers_of(method, request)) is not None:
                for row, each in auditors.items():
                    judged(row, each, answers, VERDICTS[2:], name)
        report = auditor.judge([])
        if kind == "basic":
            ranked = request | {"rank": sum(e.eigenvalue.order for e in report.eigenvalues)}
            for name, method in methods_for(request).items():
                if (answers := answers_of(method, ranked)) is not None:
                    judged("sound methods, told the rank", auditor, answers, VERDICTS[2:], name)
        true = np.array([complex(e.eigenvalue) for e in report.eigenvalues])
        if not true.size:
            continue
        scale = abs(true).max() or 1
        right = answers_of(correct if kind == "basic" else block_method(), request)
        moved = true + 0.05 * scale * np.eye(len(true))[rng.randrange(len(true))]
        wrong = {"one value moved by 5%": (moved, "inaccurate")}
        for bug, (method, name) in (BUGS if kind == "basic" else BLOCK_BUGS[kind]).items():
            wrong[bug] = answers_of(method, request), name
        allowed = np.array([*true, *map(complex, report.hidden)])
        for bug, (answers, name) in wrong.items():
            if answers is None or right is None or not differs(answers, right):
                continue
            is_gross = max(furthest(true, answers), furthest(answers, allowed)) > 0.0499 * scale
            row = "gross bugs" if is_gross else "other bugs"
            report = judged(row, auditor, answers, ["sound"] if is_gross else [], bug)
            codes = [cause.code for cause in report.causes]
            # In continuous time, 1/z and -λ are the same slip.
            is_named = name in codes or (name, codes) == ("reversed", ["sign"])
            planted[bug].update(["strikes", report.verdict, *["named"] * is_named])
    print("| answers | audits |", " | ".join(VERDICTS), "| incomplete |")
    for row, counts in tally.items():
        cells = [
            sum(map(counts.__getitem__, VERDICTS)),
            *(counts[v] for v in (*VERDICTS, "incomplete")),
        ]
        print(f"| {row} |", " | ".join(f"{cell:,}" for cell in cells), "|")
    print("| bug | changes the answer | caught | named |")
    for bug, counts in planted.items():
        strikes, caught, named = (counts[key] for key in ("strikes", "bug", "named"))
        print(f"| {bug} | {strikes:,} | {caught / strikes:.0%} | {named / strikes:.0%} |")


def furthest(values, targets):
    return max((min(abs(targets - z), default=np.inf) for z in values), default=0)


def is_incomplete(report):
    true = np.array([complex(e.eigenvalue) for e in report.eigenvalues])
    gaps = (min(np.delete(abs(true - z), i), default=1e300) for i, z in enumerate(true))
    is_blurred = any(e.error > gap / 4 for e, gap in zip(report.eigenvalues, gaps, strict=True))
    return is_blurred or any(answer.verdict != "sound" for answer in report.extra)


def differs(answers, right):
    return max(furthest(answers, right), furthest(right, answers)) > 1e-12


if __name__ == "__main__":
    main(*sys.argv[1:])
