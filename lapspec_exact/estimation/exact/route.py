"""One channel of exact samples to an estimate, by its shortest recurrence."""

from collections.abc import Sequence
from dataclasses import replace

from lapspec_exact.algebra.numbers.fields.elements import is_scalar
from lapspec_exact.algebra.recurrences.shortest import shortest_recurrence
from lapspec_exact.estimation.exact.evidence import Evidence
from lapspec_exact.estimation.exact.search import Found, search
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.models.model import Model
from lapspec_exact.samples import Sample
from lapspec_exact.support.errors import InputError, LimitError, counted


def estimate_exact(
    samples: Sequence[Sample], model: Model, nodes: int | None, *, proof_only: bool = False
) -> Estimate:
    """With `proof_only`, give up early on any answer that could not be `proved` yet."""
    if model.observation.name == "signal":
        return _from_whole_signal(samples, model, nodes, proof_only)
    moments, run = model.moments(samples), model.observation.usable(len(samples))
    evidence = Evidence(model, nodes, len(samples), len(run))
    if not all(map(is_scalar, moments)):
        return _from_transcendentals(samples, evidence, proof_only)
    order, modes = shortest_recurrence(moments, evidence.ceiling(proof_only))
    if modes is None:
        return evidence.give_up(order)
    objection = model.law.objection(modes)
    if objection is not None:
        return evidence.object_to(order, objection)
    modes = modes.started_earlier(run.start)
    if not model.observation.explains(model.as_scalars(samples), modes):
        # Two different sequences that agree on the run have orders that add up to more.
        return evidence.give_up(max(order, len(run) + 1 - order))
    return evidence.conclude(order, model.law.spectrum(modes))


def _search(samples: Sequence[Sample], model: Model, evidence: Evidence, proof_only: bool) -> Found:
    bound, ceiling, run = (
        evidence.bound,
        evidence.ceiling(proof_only),
        model.observation.usable(len(samples)),
    )
    hasty = proof_only and ceiling != bound
    scant = bound is None or len(run) < 2 * bound
    return search(samples, model, run, ceiling, hasty=hasty, scant=scant)


def _from_transcendentals(
    samples: Sequence[Sample], evidence: Evidence, proof_only: bool
) -> Estimate:
    """The estimate from transcendental moments, which only continuous time has."""
    found = _search(samples, evidence.model, evidence, proof_only)
    if found.transform is None:
        return evidence.give_up(found.order, found.obstacle)
    return evidence.conclude(
        found.order, evidence.model.for_derivatives.law.spectrum(found.transform)
    )


def _from_whole_signal(
    samples: Sequence[Sample], model: Model, nodes: int | None, proof_only: bool
) -> Estimate:
    """With a coupling matrix no sample is a moment. So the whole signal is found first, and its
    derivatives at 0 are then the outputs of the same agents in discrete time, with -M for M.
    """
    size = model.observation.poles
    evidence = Evidence(model, nodes, len(samples), len(samples), size)
    whole = model.changed(agent=None).over(model.own_field)
    found = _search(samples, whole, evidence, proof_only)
    if found.transform is None:
        return evidence.give_up(found.order, found.obstacle)
    # Without a bound, a guess: each pole s is that of at most d eigenvalues, but poles can cancel.
    most = max(found.order * size, 1) if nodes is None else nodes
    # Past 2n moments, enough derivatives to show that the network found gives this very signal.
    discrete = model.for_derivatives
    count = max(discrete.samples_for(2 * most + 1), found.order + most * size)
    try:
        network = estimate_exact(found.transform.moments(count), discrete, most)
    except LimitError:
        raise
    except InputError:
        network = None
    if network is None or network.spectrum is None:
        objection = (
            "the signal that fits the samples is not that of a network of these agents with at"
            f" most {counted(most, 'node')}"
        )
        return evidence.object_to(found.order, objection)
    signal = evidence.conclude(found.order, network.spectrum)
    at_least = network.rank_at_least if signal.status == "proved" else signal.rank_at_least
    return replace(signal, rank=network.rank, rank_at_least=at_least)
