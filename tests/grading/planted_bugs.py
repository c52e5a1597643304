"""Sound methods with one bug each, and the name that a diagnosis should give it."""

import numpy as np
import scipy.linalg
from grading import sound_methods as sound
from grading.sound_methods import hankel, method, threshold

correct = method()


def stalling_rank(m):
    """The paper's rule: stop at the first leading matrix whose rank does not grow."""
    noise = 1e-12 * abs(m).max()
    for size in range(1, len(m) // 2 + 1):
        if (rank := np.linalg.matrix_rank(hankel(m, size, size), tol=noise)) < size:
            return rank
    return size


def rank_from_outputs(request):
    outputs = np.array(request["samples"][: 2 * request["nodes"]])
    return method(rank=lambda _: threshold(1e-12)(outputs))(request)


def binomial_everywhere(request):
    if request["time"] == "discrete":
        return sound.by_substitution(request)
    flow = scipy.linalg.expm(np.array(request["agent"]["A"]) * request["tau"])
    discrete = {"time": "discrete", "agent": request["agent"] | {"A": flow}}
    return sound.by_substitution(request | discrete)


def no_delay(request):
    return correct(request | {"samples": request["samples"][: 2 * request["nodes"]]})


def in_float32(request):
    def modes(m, r):
        return sound.esprit(m.astype(np.float32), r)

    return method(modes)(request)


def reversed_coefficients(m, r):
    return np.roots([*np.linalg.solve(hankel(m, r, r), -m[r : 2 * r]), 1])


def absolute_threshold(m):
    return np.linalg.matrix_rank(hankel(m, len(m) // 2, len(m) // 2), tol=1e-11)


BUGS = {
    "stops when the rank stalls": (method(rank=stalling_rank), "rank_stall"),
    "rank from the outputs": (rank_from_outputs, "output_rank"),
    "binomial system in continuous time": (method(moments=binomial_everywhere), "continuous_agent"),
    "wrong sign in the log": (lambda q: correct(q) * (-1 if q["tau"] else 1), "sign"),
    "missing tau": (lambda q: correct(q) * (q["tau"] or 1), "missing_tau"),
    "times tau": (lambda q: correct(q) * (q["tau"] or 1) ** 2, "times_tau"),
    "one minus lambda": (lambda q: 1 - correct(q), "one_minus"),
    "reversed coefficients": (method(reversed_coefficients), "reversed"),
    "dropped imaginary parts": (lambda q: correct(q).real, "real_part"),
    "float32 inside": (in_float32, "float32"),
    "float32 samples": (
        lambda q: correct(q | {"samples": np.float32(q["samples"]).tolist()}),
        "float32",
    ),
    "six decimals printed": (lambda q: correct(q).round(6), "float32"),
    "relative error 1e-6": (lambda q: correct(q) * (1 + 1e-6), "bias"),
    "relative error 1e-10": (lambda q: correct(q) * (1 + 1e-10), "bias"),
    "step ignored": (lambda q: correct(q | {"step": None}), "modes"),
    "discrete agents ignored": (
        lambda q: correct(q if q["tau"] else q | {"agent": None}),
        "discrete_agent",
    ),
    "no delay": (no_delay, "delay"),
    "nodes for the rank": (method(rank=lambda m: len(m) // 2), "rank_deficient"),
    "threshold 1e-6": (method(rank=threshold(1e-6)), "rank_too_low"),
    "absolute threshold": (method(rank=absolute_threshold), "scaled"),
    "root at zero dropped": (
        lambda q: [
            x for x in correct(q) if q["tau"] or abs(1 - q["step"] * x if q["step"] else x) > 1e-9
        ],
        "zero_mode",
    ),
}


def with_arrangement(arrange):
    return sound.block_method(arrange=arrange)


def swapped(request):
    """It reads each row of samples as all runs of the first output first. It trusts `nodes`."""
    m = sound.as_blocks(request)
    m = m.swapaxes(1, 2).reshape(m.shape)
    sigma = scipy.linalg.svdvals(sound.block_hankel(m, len(m) // 2, len(m) // 2))
    r = min(request["nodes"], int(sum(sigma > 1e-12 * sigma[0])))
    return sound.to_eigenvalues(sound.era(m, r) if r else [], request)


def with_agent(change):
    return lambda q: sound.block_method()(q | {"agent": change(q["agent"])})


def negated_coupling(agent):
    return agent and agent | {"coupling": -np.array(agent["coupling"])}


BLOCK_BUGS = {
    "channels": {
        "first channel only": (with_arrangement(lambda m: m[:, :1, :1]), "partial_view"),
        "channels added up": (
            with_arrangement(lambda m: m.sum((1, 2), keepdims=True)),
            "cancelling",
        ),
        "outputs and runs swapped": (swapped, "outputs_and_runs"),
        "missing tau": (lambda q: sound.block_method()(q) * (q["tau"] or 1), "missing_tau"),
    },
    "coupled": {
        "poles returned": (with_agent(lambda _: None), "coupled"),
        "coupling negated": (with_agent(negated_coupling), "sign"),
    },
}
