"""`estimate`: it checks the arguments, and chooses the route that suits the samples.

Exact samples at even times go through `estimate_samples` to `exact/channels.py`, which calls
`exact/route.py` for each channel. All other samples go to `measured/`. Nothing in this package
sees a network.
"""

from dataclasses import replace
from functools import partial
from itertools import chain

from flint import fmpq, fmpq_poly

from lapspec_exact.algebra.scalars.rationals import is_decimal, stored_value, whole_number
from lapspec_exact.estimation.exact.channels import estimate_channels
from lapspec_exact.estimation.knowledge import Knowledge, RealSpectrum
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.estimation.suggestion import with_suggestion
from lapspec_exact.estimation.timing import allowing_for_jitter, check_index, clocks, under, window
from lapspec_exact.models.continuous import Continuous
from lapspec_exact.models.discrete import checked_model
from lapspec_exact.models.model import Model
from lapspec_exact.samples import Sample, Samples
from lapspec_exact.support.errors import InputError, counted
from lapspec_exact.support.notes import Note, option

# Fewer or smaller integers than these are more likely an exercise than an instrument's readings.
_FEWEST_READINGS, _SMALLEST_READING = 6, 16


def estimate(
    samples: object,
    model: Model | None = None,
    nodes: int | None = None,
    *,
    exact: bool = False,
    tolerance: object = None,
    integer_matrix: bool = False,
    noise: object = None,
    times: object = None,
    start: object = None,
    stop: object = None,
    undirected: bool = False,
    matrix: str | None = None,
    state_bound: object = None,
    rank: int | None = None,
    pulse: bool = False,
) -> Estimate:
    """The visible eigenvalues, from the outputs y_0, y_1, … and the model alone.

    Args:
        samples: integers, fractions and closed forms are exact. Floats and decimals are rounded
            measurements, whose errors are read from their digits. An `arb` has its own radius.
            A table with time down the rows has a channel in each column. What `read_samples`
            returns has its own times, but a τ that is given in the model overrides them.
        model: `Discrete()` by default.
        nodes: an upper bound on the size of the network, without which nothing is proved.
        exact: take decimals at face value. A float then means its shortest decimal.
        tolerance: a bound on the absolute error of every sample, in place of the inferred one.
        integer_matrix: M has integer entries, so enough digits give exact eigenvalues.
        noise: the standard deviation of the samples' noise. Without it, noise that exceeds the
            digits is found from the samples. Either way the values then have no radius.
        times: when the samples were taken, evenly or not. They take the place of the model's τ.
            numpy's and pandas's dates and durations count in seconds.
        start: the time before which samples are left out. By default a dead time is sought.
            With an agent, it must be the time at which the run begins.
        stop: the time after which samples are left out.
        undirected: the graph is undirected with no negative weight, so the spectrum is real. That
            of a Laplacian is then not negative and holds 0, and a walk's is in [-1, 1] and holds 1.
        matrix: for `undirected`, which of "laplacian", "walk", "normalized" and "adjacency" M is.
            The default is the model's.
        state_bound: a bound on ‖c‖₂·‖x₀‖₂, for the `connectivity_bound` of an undirected graph.
        rank: take the samples as measurements and fit this many modes, instead of choosing a rank.
        pulse: the graph is undirected and only the observed node was started, which proves the
            `enclosures`.

    Returns:
        An `Estimate`, whose `status` says how far to trust it.

    Raises:
        InputError: if no network of `nodes` nodes gives these samples under this model.

    >>> import lapspec_exact as lx
    >>> y = [1, 1, 1, "5/4", 1, "21/16", 1, "85/64"]
    >>> lx.estimate(y, nodes=4)
    <Estimate: proved, rank 4: -1, -1/2, 1/2, 1>

    The first three of them suggest a single mode, and are no proof of it:

    >>> lx.estimate(y[:3], nodes=4)
    <Estimate: consistent, rank 1: 1>

    Rounded samples give each eigenvalue a radius, or for an integer matrix its exact value:

    >>> y = [1.0, 0.567668, 0.509158, 0.501239, 0.500168]
    >>> lx.estimate(y, lx.Continuous())
    <Estimate: approximate, if the rank is 2: -4e-7 ± 5.6e-6, 1.999988 ± 7.7e-5>
    >>> lx.estimate(y, lx.Continuous(), nodes=2, integer_matrix=True)
    <Estimate: proved, rank 2: 0, 2>

    Noise that the digits do not show is found and stated:

    >>> import numpy as np
    >>> t, draw = np.geomspace(0.01, 8, 200), np.random.default_rng(0).normal
    >>> found = lx.estimate(1 + np.exp(-2 * t) + draw(0, 0.001, 200), lx.Continuous(), times=t)
    >>> round(found.noise, 3), [round(abs(float(value)), 2) for value in found.eigenvalues]
    (0.001, [0.0, 2.0])
    """
    record = Samples.of(samples, exact=exact, tolerance=tolerance, noise=noise, times=times)
    model = checked_model(model)
    known = Knowledge.of(model, nodes, integer_matrix, undirected, matrix, state_bound, rank, pulse)
    if times is None:
        check_index(samples, model)
    return _estimate(under(model, record), model, known, start, stop)


def _estimate(
    samples: Samples, model: Model, known: Knowledge, start: object, stop: object
) -> Estimate:
    """Cut the samples to the times asked for, estimate, and add the bounds that `known` allows."""
    first, end = window(samples, model, start, stop)
    samples = samples.after(0, end)
    if _is_from_beta(model) and start is None and samples.instants and samples.instants[0]:
        raise InputError(
            f"an agent's samples must start at time 0, but these start at {samples.instants[0]};"
            f" {option('start')} names the sample at which its response begins"
        )
    source, samples = samples, samples.after(first)
    readings = clocks(samples, model)
    is_even = readings[-1].steps is None
    if samples.face_value and not is_even:
        raise InputError(f"an exact answer needs even times; leave out {option('exact', True)}")
    if samples.face_value and known.rank:
        raise InputError(f"give {option('exact', True)} or {option('rank')}, not both")
    if is_even and not samples.are_rounded and not known.rank:
        found = estimate_samples(samples, readings[0].model, known.nodes, known.real)
        found = readings[0].annotated(known.checked(found))
    else:
        from lapspec_exact.estimation.measured.agents import estimate_rounded  # loads numpy

        route = partial(estimate_rounded, model=model, known=known, seek_onset=start is None)
        found = with_suggestion(allowing_for_jitter(route, samples))
    found = replace(found, assumptions=(*found.assumptions, *samples.assumptions))
    found = replace(found, source=source, first_sample=first or found.first_sample)
    if first or (start is not None and source.instants and source.instants[0]):
        found = _started_late(found, first)
    if known.pulse:
        from lapspec_exact.estimation.facts.enclosures import with_enclosures  # loads numpy

        found = with_enclosures(found, source.after(found.first_sample))
    if known.state_bound is None:
        return found
    from lapspec_exact.estimation.facts.state_bound import with_connectivity_bound  # loads scipy

    return with_connectivity_bound(found, known.state_bound)


def _is_from_beta(model: Model) -> bool:
    return model.agent is not None and model.agent.beta != "any"


def _started_late(found: Estimate, first: int) -> Estimate:
    """`found`, with what it means that sample `first` stands for time 0."""
    if _is_from_beta(found.model):
        # An agent's state leaves the line of β, so the tail of a run is no run of this model.
        premise = f"the run begins at sample {first}, where each agent's state is a multiple of β"
        found = replace(found, assumptions=(*found.assumptions, premise))
    if not first:
        return found
    text = (
        f"{option('start')} leaves out {counted(first, 'sample')}: the weights are those at the"
        " first sample used, and a mode that has died out by then is not seen"
    )
    return replace(found, notes=(Note("late_start", text), *found.notes))


def _checked_nodes(nodes: object) -> int | None:
    return None if nodes is None else whole_number(nodes, "nodes")


def estimate_samples(
    samples: Samples, model: Model, nodes: int | None, real: RealSpectrum | None = None
) -> Estimate:
    """The estimate from exact samples. It says so if they may really be rounded numbers."""
    channels = samples.exact()
    with model.suggesting_any_state():
        found = estimate_channels(channels, samples.labels, model, nodes, real=real)
    numbers = list(chain(*channels))
    pairs = zip(chain(*samples.channels), numbers, strict=True)
    inexact = (is_decimal(y) and stored_value(y) not in (None, x) for y, x in pairs)
    if not samples.are_fractions and any(inexact):
        reading = "each float stands for its shortest decimal, and not for its binary value"
        return replace(found, assumptions=(*found.assumptions, reading))
    if not samples.face_value and _may_be_readings(numbers, found):
        advice = f"if these are rounded readings, give {option('tolerance', 0.5)}"
        note = Note("whole_readings", f"whole numbers are taken as exact; {advice}")
        return replace(found, notes=(*found.notes, note))
    return found


def _may_be_readings(samples: list[Sample], found: Estimate) -> bool:
    """A heuristic: whether these integers look like an instrument's rounded readings.

    They do if they are many and large, few spare moments confirm the recurrence, and its
    polynomial could not come from an integer matrix.
    """
    if (found.spare or 0) > 1 or found.samples < _FEWEST_READINGS:
        return False
    integers = [abs(y.p) for y in samples if isinstance(y, fmpq) and y.q == 1]
    if len(integers) < len(samples) or max(integers) < _SMALLEST_READING:
        return False
    p = found.flint_polynomial if found.model.time == "discrete" else None
    return not isinstance(p, fmpq_poly) or p.denom() != 1


def estimate_from_derivatives(
    derivatives: object, model: Model | None = None, nodes: int | None = None
) -> Estimate:
    """The visible eigenvalues of a continuous system from the exact y(0), y′(0), y″(0), ….

    The derivatives are the outputs of a discrete system with -M for M, so this route is wholly
    algebraic, makes no use of τ, and cannot alias. The arguments and the result are as for
    `estimate`, with `Continuous()` for the default model.

    Raises:
        InputError: if the model is in discrete time, or no such network has these derivatives.

    >>> import lapspec_exact as lx
    >>> lx.estimate_from_derivatives([1, -1, 2, -4], nodes=2)
    <Estimate: proved, rank 2: 0, 2>
    """
    model = checked_model(model or Continuous())
    if model.tau is None:
        raise InputError("derivatives need a model in continuous time")
    return estimate_derivatives(Samples.of(derivatives, exact=True), model, _checked_nodes(nodes))


def estimate_derivatives(derivatives: Samples, model: Model, nodes: int | None) -> Estimate:
    return replace(estimate_samples(derivatives, model.for_derivatives, nodes), model=model)
