"""Grades other libraries' estimators, and prints the table of docs/validation.md.

    pip install pydmd control pymor qutip hlsvdpropy "setuptools<81"
    python tests/benchmarks/peers.py [PART OF A NAME [SUITE]]

Each is a function f(samples, order) that returns modes, so the grader gives it the true rank and
the cases whose samples are a sum of modes. The first three also take several channels.
"""

import sys
import warnings
from collections import Counter
from importlib import import_module
from importlib.metadata import version

import numpy as np
from control import eigensys_realization
from pydmd import HankelDMD
from pymor.core.logger import set_log_levels
from pymor.reductors.era import ERAReductor

import lapspec_exact as lx


def hankel_dmd(svd_rank=None):
    def modes(y, r):
        rank = r if svd_rank is None else svd_rank
        return HankelDMD(svd_rank=rank, d=len(y) // 2).fit(y.reshape(len(y), -1).T).eigs

    return modes


def control_era(*, default_size):
    def modes(y, r):
        response = np.moveaxis([0 * y[0], *y], 0, -1)  # it starts with the feedthrough
        size = {} if default_size else {"m": len(y) // 2, "n": len(y) // 2}
        return eigensys_realization(response, r=r, **size)[0].poles()

    return modes


def pymor_era(*, force_stability):
    def modes(y, r):
        odd = y[: len(y) - 1 + len(y) % 2]  # its Hankel matrix is square
        reductor = ERAReductor(y if force_stability else odd, 1, force_stability)
        return np.linalg.eigvals(reductor.reduce(r).A.matrix)

    return modes


def hlsvd(y, r):
    _, _, frequencies, dampings, *_ = import_module("hlsvdpropy").hlsvdpro(y, r)
    return np.exp(dampings + 2j * np.pi * frequencies)


def qutip():
    return import_module("qutip.utilities")


CANDIDATES = {
    "PyDMD `HankelDMD`": hankel_dmd(),
    "PyDMD `HankelDMD`, its default `svd_rank=0`": hankel_dmd(0),
    "python-control ERA, `m = n` = half the samples": control_era(default_size=False),
    "python-control ERA, its default `m`, `n`": control_era(default_size=True),
    "pyMOR `ERAReductor`, `force_stability=False`": pymor_era(force_stability=False),
    "pyMOR `ERAReductor`, its default": pymor_era(force_stability=True),
    "hlsvdpropy `hlsvdpro`": hlsvd,
    "QuTiP `prony`": lambda y, r: qutip().prony_methods("prony", y, r)[1][:, 1],
    "QuTiP `esprit`": lambda y, r: qutip().prony_methods("esprit", y, r)[1][:, 1],
    "QuTiP `espira1`": lambda y, r: qutip().espira1(y, r)[1][:, 1],
    "QuTiP `espira2`": lambda y, r: qutip().espira2(y, r)[1][:, 1],
}


def summary(grades):
    kinds = Counter(case.outcome for case in grades.cases if case.failed)
    how = ", ".join(f"{count} {outcome}" for outcome, count in kinds.most_common())
    named = ", ".join(f"`{diagnosis.name}`" for diagnosis in grades.diagnoses)
    return f"{grades.passed} of {grades.passed + grades.failed} | {how} | {named}"


def main(part="", suite="basic"):
    warnings.simplefilter("ignore")
    set_log_levels({"pymor": "ERROR"})
    packages = ("pydmd", "control", "pymor", "numpy", *["hlsvdpropy", "qutip"] * (suite == "basic"))
    print(", ".join(f"{name} {version(name)}" for name in packages))
    print("| candidate | passed | failures | diagnosis | with 2 spare | failures | diagnosis |")
    print("|---|---|---|---|---|---|---|")
    for name, candidate in CANDIDATES.items():
        if part in name and (suite == "basic" or "ERA" in name or "DMD" in name):
            runs = (summary(lx.grade(candidate, spare=spare, suite=suite)) for spare in (0, 2))
            print(f"| {name} | {' | '.join(runs)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
