"""The output over time, and the staircase of its Hankel ranks."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle, starmap
from typing import TYPE_CHECKING, Any

from lapspec_exact.algebra.numbers.fields.reading import scalar
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.numbers.period import Period
from lapspec_exact.algebra.recurrences.hankel import Rank, hankel_ranks, stalls
from lapspec_exact.algebra.scalars.decimals import nearest_double
from lapspec_exact.algebra.scalars.rationals import rational
from lapspec_exact.algebra.signals.exponentials import Signal
from lapspec_exact.display.plots.canvas import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    VERMILION,
    axes,
    finish,
    legible,
    whole_ticks,
)
from lapspec_exact.estimation.timing import clocks, period
from lapspec_exact.models.model import Model
from lapspec_exact.network.moments import ranks_of
from lapspec_exact.network.simulation import dynamics, exact_samples
from lapspec_exact.network.system import System, checked_system
from lapspec_exact.samples import Samples
from lapspec_exact.support import progress
from lapspec_exact.support.errors import InputError, counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CURVE_POINTS, _LARGEST = 240, 1e150
# More points than this are drawn as pixels, so that a vector file stays small.
MANY = 2000
STYLES = [(BLUE, "o"), (VERMILION, "s"), (GREEN, "^"), (ORANGE, "D"), ("black", "v"), (GREY, "P")]


def plot_output(system: System, ax: Axes | None = None) -> Axes:
    """Draw the samples that `simulate` gives, and in continuous time the signal between them.

    >>> import networkx as nx, lapspec_exact as lx
    >>> from matplotlib.figure import Figure
    >>> lx.plot_output(lx.System(nx.cycle_graph(5)), Figure().add_subplot()).get_title()
    'output: 10 samples'
    """
    model, ax = checked_system(system).model, axes(ax)
    channels = tuple(tuple(exact_samples(part)) for part in system.split())
    if model.tau:
        between = math.ceil(_CURVE_POINTS / len(channels[0]))
        fine = Period(model.tau.scale / between, model.tau.base)
        steps = range((len(channels[0]) - 1) * between + 1)
        for j, part in enumerate(system.split()):
            signal = Signal(dynamics(part).transfer(), fine)
            curve = [_height(signal.sample(k)) for k in progress.track(steps, "drawing")]
            label = "y(t)" if j == 0 else None
            ax.plot([k * float(fine) for k in steps], curve, color=GREY, lw=1, label=label)
    return draw_samples(
        Samples(channels, system.channel_names), model, ax, joined=model.tau is None
    )


def _height(sample: object) -> float:
    """The nearest float, or a gap where the axes could not hold it."""
    sample = scalar(sample, "y") if isinstance(sample, str) else sample
    value = float(sample) if isinstance(sample, Number) else nearest_double(rational(sample, "y"))
    return value if abs(value) < _LARGEST else math.nan


def sample_times(samples: Samples, model: Model) -> list[float]:
    """When the samples were taken, in the user's time."""
    if samples.instants and not (samples.counts_steps and model.tau is not None):
        return list(map(float, samples.instants))
    clock = clocks(samples, model)[0]
    return [clock.origin + k * period(model) for k in clock.steps or range(len(samples))]


def draw_samples(samples: Samples, model: Model, ax: Axes, *, joined: bool = True) -> Axes:
    channels = [list(map(_height, channel)) for channel in samples.channels]
    times, is_long = sample_times(samples, model), len(samples) > MANY
    size = 4.5 if len(samples) <= 50 else 2
    for heights, style in zip(channels, _styles(samples.labels), strict=False):
        if joined:
            ax.plot(times, heights, color=GREY, lw=0.6)
        ax.plot(times, heights, ls="", ms=size, rasterized=is_long, **style)
    heights = [y for row in zip(*channels, strict=True) for y in row]
    sizes = [abs(y) for y in heights if abs(y) > 0]
    start = max(sizes[: 3 * len(channels)], default=0)
    if sizes and max(sizes) > 1e4 * start:  # growth would flatten the start
        decades = math.log10(max(sizes) / start)  # leave room around the tick at 0
        linear = 10 ** math.floor(math.log10(start))
        ax.set_yscale("symlog", linthresh=linear, linscale=max(1, decades / 6))
        ax.yaxis.get_major_locator().set_params(numticks=7)  # type: ignore[call-arg]
    title = f"output: {counted(len(samples), 'sample')}"
    if len(channels) > 1:
        title += f" in {len(channels)} channels"
    if missing := sum(map(math.isnan, heights)):
        title += f", {missing:,} off scale"
    return finish(ax, title, time_axis(samples, model, ax), "y")


def time_axis(samples: Samples, model: Model, ax: Axes) -> str:
    """The label of the horizontal axis. Steps get whole ticks."""
    if model.time == "continuous" or samples.instants is not None:
        return "time t"
    whole_ticks(ax.xaxis)
    return "step k"


def _styles(names: Sequence[str]) -> Iterator[dict[str, Any]]:
    """A colour and a marker for each channel, and a label too unless the styles repeat."""
    for name, (colour, marker) in zip(names, cycle(STYLES), strict=False):
        label = None
        if len(names) == 1:
            label = "samples"
        elif len(names) <= len(STYLES):  # a dollar sign must not start a formula
            label = " " + legible(name, 40).replace("$", r"\$")
        yield {"color": colour, "marker": marker, "label": label}


def plot_ranks(source: System | Iterable[object], ax: Axes | None = None) -> Axes:
    """Draw the rank of each leading Hankel matrix, for a `System` or for rational moments.

    A stall from which the rank grows again is ringed. Where irrational samples prove only a lower
    bound, the marker is a triangle. Several channels get a staircase each. If the agents give no
    moments, the ranks are those of the whole signal.

    >>> import lapspec_exact as lx
    >>> from matplotlib.figure import Figure
    >>> ax = lx.plot_ranks([1, 1, 1, "5/4", 1, "21/16", 1], Figure().add_subplot())
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['full rank', 'rank', 'a stall that does not last']
    """
    if isinstance(source, System):
        staircases, r = ranks_of(source)
    else:
        if not (values := hankel_ranks(source)):
            raise InputError("there are no moments")
        staircases, r = [list(starmap(Rank, enumerate(values, 1)))], values[-1]
    ax, size, title = axes(ax), len(staircases[0]), f"r = {r}"
    ax.plot([0, size], [0, size], ":", color=GREY, lw=1, label="full rank")
    if isinstance(source, System) and source.channels > 1:
        title = f"together {title}"
        for ranks, style in zip(staircases, _styles(source.channel_names), strict=True):
            x, y, _ = zip(*(rank for rank in ranks if rank.exact), strict=True)
            ax.step(x, y, mfc="none", where="mid", **style)
    else:
        _draw_staircase(staircases[0], ax)
    whole_ticks(ax.xaxis, ax.yaxis)
    return finish(ax, f"Hankel ranks: {title}", "size of the leading block", "rank")


def _draw_staircase(ranks: Sequence[Rank], ax: Axes) -> None:
    small = len(ranks) <= 30
    x, y, _ = zip(*ranks, strict=True)
    ax.step(x, y, where="mid", color=BLUE, lw=1)
    for chosen, marker, size, colour, fill, label in [
        ([r for r in ranks if r.exact], "o", 5 if small else 2, BLUE, BLUE, "rank"),
        ([r for r in ranks if not r.exact], "^", 6, BLUE, "white", "rank at least"),
        (stalls(ranks), "o", 13 if small else 6, VERMILION, "none", "a stall that does not last"),
    ]:
        if chosen:
            x, y, _ = zip(*chosen, strict=True)
            ax.plot(x, y, marker, ms=size, mec=colour, mfc=fill, mew=1.3, label=label)
