"""How well an estimate fits its samples: the curve through them, and what it leaves."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from lapspec_exact.display.plots.canvas import BLUE, GREY, finish, whole_ticks
from lapspec_exact.display.plots.output import MANY, STYLES, draw_samples, sample_times, time_axis
from lapspec_exact.estimation.measured.curve import FittedCurve
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.samples import Samples

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CURVE_POINTS = 600
# Gaussian noise stays within this many standard deviations in 95% of the samples.
_SIGMAS = 2


def draw_fit(samples: Samples, found: Estimate, ax: Axes) -> Axes:
    """All the samples, with a shade over those left out, and the curve if there is one."""
    curve = found.curve
    if curve is not None:
        instants = curve.instants
        if found.model.time == "continuous":  # between the samples, where a bad fit may swing
            shares = np.linspace(0, 1, _CURVE_POINTS)
            instants = instants[0] + np.ptp(instants) * np.union1d(shares, shares**4)
        for j, heights in enumerate(curve.at(instants)):
            label = f"fit of rank {found.rank}" if j == 0 else None
            ax.plot(instants, heights, color="black", lw=0.9, zorder=3, label=label)
    times = sample_times(samples, found.model)
    if found.first_sample:
        ax.axvspan(
            times[0], times[found.first_sample], color=GREY, alpha=0.2, lw=0, label="left out"
        )
    draw_samples(samples, found.model, ax, joined=curve is None)
    if curve is not None:
        _spread_a_short_transient(curve, ax)
    elif found.status == "undetermined":
        ax.set_title(f"{ax.get_title()}, and no fit", fontsize="medium")
    return ax


def draw_residuals(samples: Samples, found: Estimate, curve: FittedCurve, ax: Axes) -> Axes:
    """The samples less the fit, in units of their errors, with the band that they should fill."""
    is_bounded, instants = found.noise is None, curve.instants
    reach = 1 if is_bounded else _SIGMAS
    with np.errstate(all="ignore"):
        ratios = np.nan_to_num(curve.residuals / curve.errors, posinf=0, neginf=0)
    band = "within the error bounds" if is_bounded else f"within {_SIGMAS} standard deviations"
    ax.axhspan(-reach, reach, color=GREY, alpha=0.18, lw=0, label=band)
    ax.axhline(0, color="black", lw=0.6)
    size, is_long = (3.5 if len(instants) <= 50 else 1.8), len(instants) > MANY
    for row, (colour, marker) in zip(ratios, cycle(STYLES), strict=False):
        # The line makes a pattern stand out, where noise is a tangle.
        ax.plot(instants, row, color=colour, lw=0.5, alpha=0.5, rasterized=is_long)
        ax.plot(instants, row, marker, color=colour, ms=size, rasterized=is_long)
    limit = 1.15 * max(np.abs(ratios).max(), 1.3 * reach)
    ax.set_ylim(-limit, limit)
    across = time_axis(samples, found.model, ax)
    _spread_a_short_transient(curve, ax)
    title = f"residuals: up to {np.abs(curve.residuals).max():.2g}"
    if not found.spare:
        title += "\nno sample is spare, so they test nothing"
    elif {"correlated_noise", "no_short_model"} & set(found.note_codes):
        title += "\nin a pattern, which noise would not have"
    unit = "error bound" if is_bounded else "standard deviation"
    return finish(ax, title, across, f"(sample − fit) / {unit}")


def draw_ranks(found: Estimate, ax: Axes) -> Axes:
    """The residual at each rank that was fitted, with the rank that is shown marked."""
    ax.semilogy(*zip(*found.ranks, strict=True), "o-", color=BLUE, ms=4, lw=0.9)
    if found.rank is not None:
        ax.axvline(found.rank, color=GREY, ls="--", lw=1, label="the fit shown")
    whole_ticks(ax.xaxis)
    return finish(ax, "residual at each rank", "rank", "standard deviation")


def _spread_a_short_transient(curve: FittedCurve, ax: Axes) -> None:
    """Make late times logarithmic if the fit has done 99% of its moving in 3% of the record."""
    instants = curve.instants
    travel = np.cumsum(np.abs(np.diff(curve.values - curve.residuals)).sum(axis=0))
    if not len(travel) or not 0 < travel[-1] < np.inf:
        return
    settled = instants[1 + np.searchsorted(travel, 0.99 * travel[-1])]
    if 0 <= instants[0] < settled / 2 and settled < 0.03 * instants[-1]:
        ax.set_xscale("asinh", linear_width=settled / 10, subs=())
        decades = np.arange(np.ceil(np.log10(settled / 8)), np.log10(instants[-1]))
        ax.set_xticks([0, *10**decades])
        ax.set_xlim(instants[0] - settled / 50, instants[-1] * 1.3)
