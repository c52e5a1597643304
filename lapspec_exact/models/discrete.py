"""Discrete time."""

from dataclasses import dataclass

from flint import fmpq

from lapspec_exact.algebra.numbers.fields.reading import Real, exported, scalar
from lapspec_exact.algebra.scalars.rationals import warning_of_rounded_floats
from lapspec_exact.models.agent import Agent, checked_agent
from lapspec_exact.models.law import ModeLaw
from lapspec_exact.models.model import Model
from lapspec_exact.support.errors import InputError, quoted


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

    agent: Agent | None
    step: Real | None

    @warning_of_rounded_floats()
    def __init__(self, agent: Agent | None = None, *, step: object = None) -> None:
        size = None if step is None else exported(scalar(step, "step"))
        if size is not None and size <= 0:
            raise InputError(f"step must be positive, not {size}")
        self.__dict__.update(agent=checked_agent(agent, self.time), step=size)

    @property
    def law(self) -> ModeLaw:
        return ModeLaw() if self.step is None else ModeLaw(-scalar(self.step, "step"), fmpq(1))

    def __repr__(self) -> str:
        parts = [f"agent={self.agent!r}"] if self.agent else []
        parts += [f"step='{self.step}'"] if self.step else []
        return f"Discrete({', '.join(parts)})"


def checked_model(model: object) -> Model:
    """A user's `model`, or for None the default, which is `Discrete()`."""
    if model is None:
        return Discrete()
    if isinstance(model, Model):
        return model
    raise InputError(f"model must be Discrete(...) or Continuous(...), not {quoted(model)}")
