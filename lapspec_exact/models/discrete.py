"""Discrete time: from outputs to moments, and from modes to eigenvalues."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from flint import acb, arb, arb_poly, fmpq

from lapspec_exact.algebra.numbers.fields.reading import Real, exported, scalar
from lapspec_exact.algebra.polynomials.rational import binomial_deconvolution
from lapspec_exact.algebra.recurrences.realization import Realization
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.balls import as_ball
from lapspec_exact.algebra.scalars.rationals import (
    Scalar,
    warning_of_rounded_floats,
)
from lapspec_exact.models.agent import Agent, checked_agent
from lapspec_exact.models.coupling import CoupledOutputs
from lapspec_exact.models.model import INTEGRATOR, Model, Responses, expect_zero
from lapspec_exact.models.spectrum import AlgebraicSpectrum
from lapspec_exact.samples import Sample, algebraic_samples
from lapspec_exact.support.cached import cached_property
from lapspec_exact.support.errors import InputError, quoted

# Deconvolution magnifies errors without bound, so later rounded moments would be of no use.
_DECONVOLVED = 600


@dataclass(frozen=True, init=False, repr=False)
class Discrete(Model):
    """x⁺ = Mx, or x⁺ = (I⊗A + M⊗Γ)x with an `agent`.

    Args:
        agent: the dynamics of each node; by default an integrator.
        step: a positive ε, with which I - εM takes the place of M. That is consensus when M is the
            Laplacian. The eigenvalues reported are still those of M.

    Raises:
        InputError: if `step` is no positive real algebraic number.

    >>> import networkx as nx, lapspec_exact as lx
    >>> model = lx.Discrete(step="1/4")
    >>> samples = lx.simulate(lx.System(nx.path_graph(3), model))
    >>> lx.estimate(samples, model, nodes=3).eigenvalues
    (0, 1, 3)
    """

    time: ClassVar[str] = "discrete"
    agent: Agent | None
    step: Real | None

    @warning_of_rounded_floats()
    def __init__(self, agent: Agent | None = None, *, step: object = None) -> None:
        size = None if step is None else exported(scalar(step, "step"))
        if size is not None and size <= 0:
            raise InputError(f"step must be positive, not {size}")
        self.__dict__.update(agent=checked_agent(agent, self.time), step=size)

    @property
    def default_matrix(self) -> str:
        return "walk" if self.step is None else "laplacian"

    @property
    def scale_and_shift(self) -> tuple[Scalar, Scalar]:
        if self.step is None:
            return fmpq(1), fmpq(0)
        return -scalar(self.step, "step"), fmpq(1)

    def outputs(self, network: Realization) -> Iterator[fmpq]:
        return self.dynamics(network).long_run()

    @property
    def _equations(self) -> CoupledOutputs | None:
        return self.agent.equations if self.agent else None

    def samples_for(self, moments: int) -> int:
        if self._equations:
            return self._equations.samples_for(moments)
        return moments + (self.agent.delay if self.agent else 0)

    def usable(self, count: int) -> range:
        if self._equations:
            return range(self._equations.moments_from(count))
        return range(count - self.samples_for(0))

    def gains(self, count: int) -> list[fmpq]:
        if self.agent is None:
            return [fmpq(int(k == 0)) for k in range(count)]
        return self.agent.realization.moments(count)

    def moments(self, samples: Sequence[Sample]) -> list[fmpq]:
        """The m with y_k = Σ_s C(k, s) ν_(k-s) m_s, where ν_j = γᵀAʲβ, or see `CoupledOutputs`."""
        outputs = _algebraic_outputs(samples)
        if self.agent is None:
            return outputs
        if self._equations:
            moments = self._equations.solve(outputs)
            misfit = self._equations.misfit(outputs, moments)
            if misfit is not None:
                raise InputError(
                    f"with this agent, sample {misfit} follows from the others, and they give"
                    " another value"
                )
            return moments
        for k, sample in enumerate(outputs[: self.agent.delay]):
            expect_zero(sample, k, "step")
        return binomial_deconvolution(outputs, self.gains(len(outputs)), self.agent.delay)

    def explains(self, samples: Sequence[Sample], modes: Transfer) -> bool:
        if not self._equations:
            return True
        outputs = _algebraic_outputs(samples)
        return self._equations.misfit(outputs, modes.moments(len(outputs))) is None

    def spectrum(self, modes: Transfer) -> AlgebraicSpectrum:
        scale, shift = self.scale_and_shift
        if scale == 1 and shift == 0:
            return AlgebraicSpectrum(modes)
        return AlgebraicSpectrum(modes.with_poles_at(1 / scale, -shift / scale))

    @cached_property
    def _mean_pole(self) -> fmpq:
        """Moving this from the agent to the modes spares deconvolution most of its cancellation."""
        if self.agent is None or self.is_coupled:
            return fmpq(0)
        p = self.agent.realization.transfer().denominator
        return -p[p.degree() - 1] / p.degree()

    @cached_property
    def convolved(self) -> Transfer:
        if self.agent is None:
            return INTEGRATOR
        return self.agent.realization.transfer().with_poles_at(fmpq(1), -self._mean_pole)

    def moment_balls(self, samples: list[arb]) -> tuple[list[arb], None]:
        if self.agent is None:
            return samples, None
        delay = self.agent.delay
        for k, sample in enumerate(samples[:delay]):
            expect_zero(sample, k, "step")
        balls = samples[delay : delay + _DECONVOLVED]
        count = len(balls)
        # The inverse filter is found exactly, so each sample's error enters each moment once.
        impulse = [fmpq(int(k == delay)) for k in range(delay + count)]
        inverse = binomial_deconvolution(impulse, self.convolved.moments(delay + count), delay)
        factorials = [arb.fac_ui(k) for k in range(delay + count + 1)]
        series = arb_poly([y / factorials[delay + k] for k, y in enumerate(balls)])
        series *= arb_poly([c * factorials[delay] / factorials[k] for k, c in enumerate(inverse)])
        return [series[k] * factorials[k] for k in range(count)], None

    def eigenvalue_of(self, z: acb) -> acb:
        scale, shift = self.scale_and_shift
        return (z - (shift + self._mean_pole)) / scale

    def mode_of(self, eigenvalue: acb) -> acb:
        scale, shift = self.scale_and_shift
        return eigenvalue * scale + (shift + self._mean_pole)

    def slope(self, z: acb) -> arb:
        return 1 / abs(as_ball(self.scale_and_shift[0]))

    def responses(self, steps: Any) -> Responses:
        import numpy as np

        from lapspec_exact.models.responses import stepped

        whole = np.rint(steps).astype(int)
        scale, shift = (float(as_ball(x)) for x in self.scale_and_shift)

        def of(eigenvalues: Any) -> tuple[Any, Any]:
            z = scale * eigenvalues + shift
            if self.agent is None:
                z = z[:, None]
                return z**whole, scale * whole * z ** np.maximum(whole - 1, 0)
            outputs, slopes = stepped(self.agent, z, whole)
            return outputs, scale * slopes

        return of

    def as_dict(self) -> dict[str, object]:
        step = None if self.step is None else str(self.step)
        agent = self.agent and self.agent.as_dict()
        return {"time": self.time, "tau": None, "step": step, "agent": agent}

    def __repr__(self) -> str:
        parts = [f"agent={self.agent!r}"] if self.agent else []
        parts += [f"step='{self.step}'"] if self.step else []
        return f"Discrete({', '.join(parts)})"


def _algebraic_outputs(samples: Sequence[Sample]) -> list[Scalar]:
    try:
        return algebraic_samples(samples)
    except InputError as error:
        if error.code != "not_algebraic":
            raise
        raise InputError(
            "in discrete time exact samples must be rational or algebraic, not transcendental; for"
            " samples of a continuous system, give the model Continuous(tau)",
            error.code,
        ) from None


def checked_model(model: object) -> Model:
    """A user's `model`, or for None the default, which is `Discrete()`."""
    if model is None:
        return Discrete()
    if isinstance(model, Model):
        return model
    raise InputError(f"model must be Discrete(...) or Continuous(...), not {quoted(model)}")
