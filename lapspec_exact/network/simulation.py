"""The outputs of a system, exact or correctly rounded."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from flint import fmpq

from lapspec_exact.algebra.numbers.fields.elements import is_scalar
from lapspec_exact.algebra.numbers.fields.reading import exported
from lapspec_exact.algebra.recurrences.realization import LONG_RUN, Realization
from lapspec_exact.algebra.scalars.decimals import round_to_digits
from lapspec_exact.algebra.scalars.rationals import DecimalParts, known_rational, whole_number
from lapspec_exact.algebra.signals.exponentials import Signal
from lapspec_exact.algebra.signals.far_terms import FarTerms
from lapspec_exact.network.growth import within_limits
from lapspec_exact.network.system import System, checked_system
from lapspec_exact.samples import Sample
from lapspec_exact.support import limits, progress
from lapspec_exact.support.errors import InputError

# This many samples are cheap to round from their exact values.
_EXACT_HEAD = 1024


def dynamics(system: System) -> Realization:
    """The whole state's matrix, of x⁺ or of ẋ, with its output vector and initial state."""
    [whole] = system.wholes
    return whole


def _count(value: int, what: str) -> int:
    count = whole_number(value, what)
    limits.check("samples", count, what)
    return count


def sample_count(system: System, count: int | None) -> int:
    """`count` once it is checked, or by default enough samples for a proof."""
    if count is None:
        count = system.model.samples_for(2 * system.nodes)
    return _count(count, "the number of samples")


def sample_stream(system: System, count: int) -> Iterator[Sample]:
    """The exact samples one at a time. Too long a run is refused before the first is given."""
    return within_limits(system.model.law.outputs(dynamics(system)), count, system.states)


def rounded_stream(system: System, count: int, digits: int) -> Iterator[DecimalParts]:
    """The samples one at a time, correctly rounded to `digits` significant digits."""
    limits.check("total", count * digits, "the number of digits in all the samples")
    realization, model = dynamics(system), system.model
    size = realization.matrix.size
    if model.tau is not None:
        # The last sample is the likeliest to pass a limit, which should be known before the first.
        _rounded(Signal(realization.transfer(), model.tau).sample(count - 1), digits)
    elif system.number_field.is_rational and count > max(_EXACT_HEAD, LONG_RUN * size):
        head = list(within_limits(realization.long_run(), max(_EXACT_HEAD, 4 * size), size))
        later = map(FarTerms(known_rational(head), digits).rounded, range(len(head), count))
        return chain((_rounded(y, digits) for y in head), later)
    return (_rounded(y, digits) for y in sample_stream(system, count))


def _rounded(sample: Sample, digits: int) -> DecimalParts:
    if isinstance(sample, fmpq):
        return round_to_digits(sample, digits)
    return sample.rounded(digits)[0]


def exact_samples(system: System, count: int | None = None) -> list[Sample]:
    """`simulate`, with rationals left as FLINT's."""
    count = sample_count(system, count)
    return list(progress.track(sample_stream(system, count), "simulating", count))


def simulate(system: System, samples: int | None = None) -> list[Any]:
    """The exact outputs y_0, y_1, …: each a `Fraction`, an algebraic number or an `ExponentialSum`.

    With several channels each y_k is a tuple, so that time runs down the rows.

    Args:
        system: what to simulate.
        samples: how many. By default there are enough for a proof. That number depends on the size
            of the network and on the model, and never on the rank, which it would leak.

    Raises:
        LimitError: early, if the samples lengthen so fast that they would pass the `Limits`.

    >>> import networkx as nx, lapspec_exact as lx
    >>> print(*lx.simulate(lx.System(nx.path_graph(4), x0=[1, 1, 1, 2])))
    1 1 1 5/4 1 21/16 1 85/64
    """
    return _as_rows([exact_samples(part, samples) for part in checked_system(system).split()])


def _as_rows(channels: Sequence[Iterable[Sample]]) -> list[Any]:
    series = [[exported(y) if is_scalar(y) else y for y in ys] for ys in channels]
    return series[0] if len(series) == 1 else list(zip(*series, strict=True))


def derivatives(system: System, count: int | None = None) -> list[Any]:
    """y(0), y′(0), y″(0), … of a continuous system; by default enough for a proof.

    They lie in the field of the system whatever τ is. `estimate_from_derivatives` takes them.

    Raises:
        InputError: if the system is in discrete time.

    >>> import networkx as nx, lapspec_exact as lx
    >>> print(*lx.derivatives(lx.System(nx.path_graph(2), lx.Continuous(), x0=[1, 0])))
    1 -1 2 -4
    """
    model = checked_system(system).model
    if model.tau is None:
        raise InputError("only a system in continuous time has derivatives")
    if count is None:
        count = model.for_derivatives.samples_for(2 * system.nodes)
    count, channels = _count(count, "the number of derivatives"), []
    for part in system.split():
        moments = within_limits(dynamics(part).long_run(), count, system.states)
        channels.append(list(progress.track(moments, "simulating", count)))
    return _as_rows(channels)
