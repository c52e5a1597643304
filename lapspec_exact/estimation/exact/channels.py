"""Several channels of one network: their joint recurrence is the lcm of their own.

A channel of rank r_j is proved by n + r_j moments, so n + r prove them all.
"""

from collections.abc import Sequence
from dataclasses import replace

from lapspec_exact.algebra.scalars.rationals import Scalar
from lapspec_exact.estimation.exact.route import estimate_exact
from lapspec_exact.estimation.knowledge import RealSpectrum
from lapspec_exact.estimation.poles import from_poles, refused
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.models.model import Model
from lapspec_exact.models.spectrum import JointSpectrum
from lapspec_exact.samples import Sample
from lapspec_exact.support import progress
from lapspec_exact.support.errors import InputError, LimitError
from lapspec_exact.support.notes import Note


def estimate_channels(
    channels: Sequence[Sequence[Sample]],
    names: Sequence[str],
    model: Model,
    nodes: int | None,
    *,
    proof_only: bool = False,
    real: RealSpectrum | None = None,
) -> Estimate:
    """The one spectrum behind all the channels. `proof_only` is as for `estimate_exact`."""
    found = _estimate_each(channels, names, model, nodes, proof_only)
    if model.observation.name != "signal":
        return found
    poles = model.observation.poles
    signal = replace(found, model=model.whole, nodes=nodes and nodes * poles)
    found = replace(
        found, signal=signal, spectrum=None, rank_at_least=-(-found.rank_at_least // poles)
    )
    if signal.rank is None:
        return found
    if model.gives_moments:
        return _from_derivatives(found, signal)
    assert model.agent is not None
    for outputs in _derivatives(signal, len(channels[0])):
        model.agent.check_outputs(outputs)
    return from_poles(found, real)


def _derivatives(signal: Estimate, count: int) -> list[list[Scalar]]:
    """For each channel its derivatives at 0, or in discrete time its samples."""
    assert signal.spectrum is not None
    law = signal.model.scale_and_shift
    return [each.with_poles_at(*law).moments(count) for each in signal.spectrum.transfers()]


def _from_derivatives(found: Estimate, signal: Estimate) -> Estimate:
    """The derivatives of a signal at 0 are the outputs of the same agents in discrete time."""
    assert signal.rank is not None
    model, size = found.model.for_derivatives, found.model.observation.poles
    # With no bound on the nodes we allow d eigenvalues for each pole. That is only a guess, since
    # the poles of different eigenvalues can cancel.
    most = found.nodes or max(signal.rank * size, 1)
    # Past 2n moments, enough derivatives to show that the network found gives this very signal.
    count = max(model.samples_for(2 * most + 1), signal.rank + most * size)
    try:
        network = estimate_channels(_derivatives(signal, count), found.channel_names, model, most)
    except LimitError:
        raise
    except InputError:
        return refused(found)
    if network.rank is None:
        return refused(found)
    at_least = network.rank_at_least if found.status == "proved" else found.rank_at_least
    return replace(found, rank=network.rank, rank_at_least=at_least, spectrum=network.spectrum)


def _estimate_each(
    channels: Sequence[Sequence[Sample]],
    names: Sequence[str],
    model: Model,
    nodes: int | None,
    proof_only: bool,
) -> Estimate:
    if len(channels) == 1:
        return estimate_exact(channels[0], model, nodes, proof_only=proof_only)
    parts = []
    for series, name in zip(progress.track(channels, "channels"), names, strict=True):
        try:
            parts.append(estimate_exact(series, model, nodes, proof_only=proof_only))
        except InputError as error:
            raise type(error)(f"channel {name}: {error}", error.code) from None
    # The channel that needs the most samples speaks for all.
    j = min(range(len(parts)), key=lambda j: _firmness(parts[j]))
    codes = zip(parts[j].note_codes, parts[j].notes, strict=True)
    weakest = replace(
        parts[j],
        notes=tuple(Note(code, f"channel {names[j]}: {note}") for code, note in codes),
        rank_at_least=max(part.rank_at_least for part in parts),
        channel_names=tuple(names),
    )
    return weakest if weakest.rank is None else _joined(parts, weakest)


def _firmness(found: Estimate) -> tuple[int, int]:
    """Channels are equally long, so a proved one has more spare moments than an unproved one."""
    return (0, -found.rank_at_least) if found.spare is None else (1, found.spare)


def _joined(parts: Sequence[Estimate], weakest: Estimate) -> Estimate:
    spectrum = JointSpectrum(tuple(part.spectrum for part in parts if part.spectrum is not None))
    rank, nodes = spectrum.rank(), weakest.nodes
    # A joint recurrence of order s that fits s + r_j moments is a multiple of channel j's own. With
    # fewer moments than r + r_j, a shorter one than the lcm may fit them all.
    spare = min((part.spare or 0) - (rank - (part.rank or 0)) for part in parts)
    proved = weakest.status == "proved"
    if spare < 0 and not proved:
        text = (
            f"each channel fits a recurrence of its own, but it takes {-spare:,} more in each to"
            f" tell whether together they have rank {rank} or less"
        )
        notes = (Note("too_few_samples", text),)
        return replace(
            weakest, status="undetermined", rank=None, spare=None, spectrum=None, notes=notes
        )
    is_bound = all(part.rank_at_least == part.rank for part in parts)
    poles = weakest.model.observation.poles
    if nodes is not None and rank > nodes * poles:
        raise InputError(
            f"the channels together have rank {-(-rank // poles)}, which exceeds nodes = {nodes}:"
            " the network is larger, or they are not all from one network, or one is a column of"
            " times",
            "rank_exceeds_nodes",
        )
    at_least = rank if is_bound else weakest.rank_at_least
    return replace(
        weakest, rank=rank, rank_at_least=at_least, spare=max(spare, 0), spectrum=spectrum
    )
