"""Rounded samples of agents whose samples are no moments: from the discs of the signal's poles."""

from contextlib import suppress
from dataclasses import replace

from lapspec_exact.algebra.numbers.approximation import Approximation, rounded_up
from lapspec_exact.estimation.knowledge import Knowledge
from lapspec_exact.estimation.measured.route import estimate_measured
from lapspec_exact.estimation.measured.spectrum import ApproximateSpectrum
from lapspec_exact.estimation.poles import from_poles
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.models.eigenvalue import Eigenvalue
from lapspec_exact.models.model import Model
from lapspec_exact.samples import Samples
from lapspec_exact.support.errors import InputError, counted
from lapspec_exact.support.notes import Note


def estimate_rounded(
    samples: Samples, model: Model, known: Knowledge, seek_onset: bool
) -> Estimate:
    """`estimate_measured`, for any model."""
    if not model.gives_moments:
        return _by_poles(samples, model, known, seek_onset)
    with model.suggesting_any_state():
        found = estimate_measured(samples, model, known, seek_onset)
    if not model.is_coupled or samples.noise or "noise_found" in found.note_codes:
        return found
    # The fit has the weights and the sharper values, and the poles may give those values radii.
    with suppress(InputError):
        enclosed = _by_poles(samples, model, known, seek_onset)
        discs = [value for value in enclosed.eigenvalues if value.radius is not None]
        if len(discs) == len(found.eigenvalues) == found.rank and isinstance(
            found.spectrum, ApproximateSpectrum
        ):
            values = tuple(map(_centred_on, discs, found.eigenvalues))
            return replace(enclosed, spectrum=replace(found.spectrum, values=values))
    return found


def _centred_on(disc: Eigenvalue, value: Eigenvalue) -> Eigenvalue:
    """A disc about `value` that holds `disc`."""
    old, new = disc.plain(), value.plain()
    assert isinstance(old, Approximation) and isinstance(new, Approximation)
    shift = abs(old.real.value() - new.real.value()) + abs(old.imag.value() - new.imag.value())
    return Eigenvalue(
        replace(new, error=rounded_up(old.error.value() + shift), rigorous=True), 1, None
    )


def _by_poles(samples: Samples, model: Model, known: Knowledge, seek_onset: bool) -> Estimate:
    assert model.agent is not None
    size, nodes = model.agent.dimension, known.nodes
    whole = replace(known, nodes=nodes and nodes * size, integer_matrix=False, real=None)
    whole = replace(whole, rank=known.rank and known.rank * size)
    try:
        signal = estimate_measured(samples, model.whole, whole, seek_onset)
    except InputError as error:
        text = f"the whole signal has up to {size} poles for each node; counting those, {error}"
        raise type(error)(text, error.code) from None
    if model.tau is not None:
        model = model.changed(tau=signal.model.tau)
    bound = (f"at most {counted(nodes, 'node')}",) if nodes else ()
    others = (a for a in signal.assumptions[len(bound) :] if a not in signal.model.assumptions)
    premises = (a.replace("the rank is", "the signal's rank is") for a in others)
    notes = zip(signal.note_codes, signal.notes, strict=True)
    found = replace(
        signal,
        model=model,
        nodes=nodes,
        signal=signal,
        rank_at_least=-(-signal.rank_at_least // size),
        assumptions=(*bound, *premises, *model.assumptions),
        notes=tuple(Note(code, f"of the whole signal: {note}") for code, note in notes),
    )
    return found if signal.rank is None else from_poles(found, known.real)
