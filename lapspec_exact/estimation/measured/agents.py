"""Rounded samples of agents whose samples are no moments: from the discs of the signal's poles."""

from dataclasses import replace

from lapspec_exact.estimation.knowledge import Knowledge
from lapspec_exact.estimation.measured.route import estimate_measured
from lapspec_exact.estimation.poles import from_poles
from lapspec_exact.estimation.result import Estimate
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
        return estimate_measured(samples, model, known, seek_onset)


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
