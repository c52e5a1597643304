"""The picture that each command writes to a file."""

from lapspec_exact.display.plots.canvas import saved_panels
from lapspec_exact.display.plots.fit import draw_fit, draw_ranks, draw_residuals
from lapspec_exact.display.plots.output import plot_ranks
from lapspec_exact.display.plots.spectrum import plot, plot_spectrum
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.samples import Samples
from lapspec_exact.verification.verify import Verification


def save_verification(path: str, report: Verification, *, ranks: bool = False) -> None:
    """The network, the output and the spectrum, and the rank staircase if `ranks`."""
    with saved_panels(path, 4 if ranks else 3) as panels:
        if ranks:
            plot_ranks(report.system, panels.pop(2))
        plot(report, panels)


def save_estimate(path: str, samples: Samples, found: Estimate) -> None:
    """The samples with any fit and its residuals, and the eigenvalues found in them."""
    has_values = bool(found.eigenvalues or found.connectivity_bound or found.enclosures)
    has_ranks = len(found.ranks) > 1
    with saved_panels(path, 1 + bool(found.curve) + has_ranks + has_values) as panels:
        draw_fit(samples, found, panels[0])
        if found.curve is not None:
            draw_residuals(samples, found, found.curve, panels[1])
        if has_ranks:
            draw_ranks(found, panels[-1 - has_values])
        if has_values:
            plot_spectrum(found, panels[-1])
