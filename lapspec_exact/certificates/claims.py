"""What the certificate of an estimate, a system or a proof claims, or why there is none."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from lapspec_exact.algebra.numbers.fields.elements import is_scalar
from lapspec_exact.algebra.numbers.fields.reading import scalar_vector
from lapspec_exact.algebra.polynomials.rational import least_common_multiple
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.rationals import Polynomial
from lapspec_exact.certificates.discs import isolated_factors
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.models.model import Model
from lapspec_exact.network.system import System
from lapspec_exact.samples import Sample, Samples
from lapspec_exact.support.errors import InputError
from lapspec_exact.support.notes import option
from lapspec_exact.theorems.prove import Proof, SymbolicProof
from lapspec_exact.verification.verify import Verification

# The fields of version 2 of the format, with the package's own numbers in them.
Claims = dict[str, Any]


def _refuse(reasons: Sequence[str]) -> None:
    if reasons:
        raise InputError(f"no certificate: {'; and '.join(reasons)}", "no_certificate")


def _obstacles(found: Estimate, samples: Samples) -> Iterator[str]:
    model, instead = found.model, "(certify the system instead, by its derivatives)"
    if found.status == "undetermined":
        yield "the samples do not determine an answer"
    if found.nodes is not None and found.nodes >= 10**18:
        yield "the bound on the nodes must be below 10^18"
    if samples.are_rounded:  # an answer lifted from digits can be proved, but not by the checker
        yield f"rounded samples obey no exact recurrence (if exact, use {option('exact', True)})"
    elif not all(is_scalar(y) for ys in samples.exact() for y in model.as_scalars(ys)):
        yield f"the samples hold exponentials, and the checker has only algebraic numbers {instead}"
    if model.tau and model.observation.name == "signal":
        yield f"in continuous time, the samples of these agents give no moments {instead}"
    elif model.tau and not all(map(is_scalar, model.observation.gains(len(samples)))):
        yield "the agent's own output holds exponentials"


def of_estimate(found: Estimate, samples: Samples) -> Claims:
    """The claims of an estimate, given the samples that it was made from."""
    _refuse(list(_obstacles(found, samples)))
    model, channels = found.model, list(map(found.model.as_scalars, samples.exact()))
    signal: Any = found.signal or found
    fields = {"nodes": found.nodes, "status": signal.status}
    if model.tau is None:
        return _stepped(model, signal.spectrum.transfers(), channels) | fields
    parts = getattr(signal.spectrum, "parts", [signal.spectrum])
    run = model.observation.usable(len(samples))
    used = slice(run.start, run.stop)
    fields |= _answer([part.modes.denominator for part in parts], [y[used] for y in channels])
    if model.agent:
        fields["gains"] = model.observation.gains(len(samples))[used]
        fields["moments"] = list(map(model.moments, channels))
    return fields | {"kind": "continuous"}


def of_verification(report: Verification) -> Claims:
    failures = [f"it is not so that {claim}" for claim, holds in report.checks if not holds]
    _refuse([str(report.aliasing)] if report.aliasing else failures)
    system, model = report.system, report.system.model
    claims = _of_system(system, model, system.runs)
    if not model.gives_moments:
        # The samples prove the poles. Other states are made to show just the eigenvalues.
        visible, networks = report.truth.visible, system.realizations[:: len(system.outputs)]
        surplus = visible // (report.estimate.flint_polynomial or visible)
        states = [each.matrix.evaluate(surplus, each.x0) for each in networks]
        plain = _of_system(system, model.changed(agent=None), states)
        shown = {key: plain[key] for key in ("polynomial", "factors", "samples")}
        claims["system"]["eigenvalues"] = shown | {"runs": states}
    return claims


def of_proof(proof: Proof) -> Claims:
    """That no initial state shows a root of anything but p, and that the witness shows them all."""
    reasons = [f"the claim “{c.label}” failed" for c in proof.claims if c.verdict == "failed"]
    if isinstance(proof, SymbolicProof):
        reasons.append("the weights are symbols, and the checker needs values for them")
    _refuse(reasons)
    system, model = proof.system, proof.system.model
    if not model.gives_moments:
        model = model.changed(agent=None)
    claims = _of_system(system, model, [proof.witness])
    claims["system"]["states"] = "all"
    if claims["polynomial"] != proof.annihilator.coeffs():
        _refuse(["no initial state was found that shows every mode"])
    return claims


def _of_system(system: System, model: Model, states: Sequence[Sequence[object]]) -> Claims:
    """The system's network and outputs under `model`, from each of these initial `states`.

    In continuous time the derivatives at t = 0 stand for the samples.
    """
    model, edges = model.for_derivatives, list(system.network.adjacency.entries())
    outputs = system.realizations[: len(system.outputs)]
    runs = [tuple(scalar_vector(state, "x0")) for state in states]
    networks = [replace(output, x0=x0) for x0 in runs for output in outputs]
    wholes = list(map(model.dynamics, networks))
    unknowns = networks if model.gives_moments else wholes
    scales = None
    if system.matrix == "normalized":
        scale_of = system.network.inverse_roots(system.network.adjacency)
        scales = [scale_of[i, j] for i, j, _ in edges]
    held = {
        "matrix": system.matrix,
        "edges": [{"from": i, "to": j, "weight": weight} for i, j, weight in edges],
        "scales": scales,
        "outputs": [each.c for each in outputs],
        "runs": [each.x0 for each in unknowns[:: len(outputs)]],
        "states": "listed",
        "eigenvalues": None,
    }
    count = model.samples_for(2 * system.nodes)
    channels = [whole.moments(count) for whole in wholes]
    kind = "derivatives" if system.model.tau else "discrete"
    fields = {"kind": kind, "nodes": system.nodes, "status": "proved", "system": held}
    return _stepped(model, [each.transfer() for each in unknowns], channels) | fields


def _stepped(
    model: Model, transfers: Sequence[Transfer], channels: Sequence[Sequence[Sample]]
) -> Claims:
    """The claims under a model in discrete time.

    `transfers` are each channel's cᵀ(xI - M)⁻¹x₀, or if the samples give no moments, the same for
    the whole system.
    """
    (scale, shift), agent = model.scale_and_shift, model.agent
    fields = _answer([transfer.denominator for transfer in transfers], channels)
    if agent:
        identity = [[str(int(i == j)) for j in range(len(agent.A))] for i in range(len(agent.A))]
        G = agent.coupling or identity
        beta = agent.beta if agent.gives_moments else None
        fields["agent"] = {"A": agent.A, "coupling": G, "beta": beta, "gamma": agent.gamma}
    if agent and agent.gives_moments:
        # With a coupling, a sample can depend on more moments than the samples fix.
        count = len(channels[0]) - (0 if agent.coupling else agent.delay)
        fields["moments"] = [each.with_poles_at(scale, shift).moments(count) for each in transfers]
    return fields | {"scale": scale, "shift": shift}


def _answer(polynomials: Sequence[Polynomial], channels: Sequence[Sequence[Sample]]) -> Claims:
    """Each channel's samples and polynomial, with the fields of the plainest model."""
    return {
        "kind": "discrete",
        "scale": "1",
        "shift": "0",
        **dict.fromkeys(["agent", "gains", "system", "moments"]),
        "polynomial": least_common_multiple(polynomials).coeffs(),
        "factors": isolated_factors(polynomials),
        "samples": channels,
    }
