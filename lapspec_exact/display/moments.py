"""The numbers between a system's samples and its estimate: the gains and the moments.

The estimator takes a faster route and keeps none of them. They are worked out here to be shown.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from lapspec_exact.models.discrete import Discrete
from lapspec_exact.network.simulation import derivatives, exact_samples
from lapspec_exact.network.system import System
from lapspec_exact.samples import Sample, Samples


@dataclass(frozen=True)
class Observation:
    """The `samples`, the agent's own outputs ν if there is one, and m_start, m_(start+1), …."""

    samples: Sequence[Sample]
    gains: Sequence[Sample]
    start: int
    moments: Sequence[Sample]


def record(system: System) -> Observation:
    samples, model = exact_samples(system), system.model
    if model.is_coupled and model.time == "continuous":
        [values] = Samples.of(derivatives(system)).exact()
        moments = Discrete(model.agent).moments(values)  # those of -M
        return Observation(samples, [], 0, [m * (-1) ** s for s, m in enumerate(moments)])
    gains = [] if model.agent is None or model.is_coupled else model.observation.gains(len(samples))
    return Observation(
        samples, gains, model.observation.usable(len(samples)).start, model.moments(samples)
    )
