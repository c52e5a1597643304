"""What was measured: the values, how far they may be off, and when they were taken."""

from lapspec_exact.samples.record import Samples
from lapspec_exact.samples.values import Sample, algebraic_samples, exact_sample

__all__ = ["Sample", "Samples", "algebraic_samples", "exact_sample"]
