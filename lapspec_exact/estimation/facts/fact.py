"""One statement about the network, with how far it can be trusted."""

from dataclasses import dataclass
from typing import Literal

from lapspec_exact.algebra.numbers.approximation import Approximation
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.scalars.decimals import short_text
from lapspec_exact.models.eigenvalue import Guarantee, number_as_dict

Relation = Literal["=", "≤", "≥", "<=", ">="]

_CONDITIONS = {"proved": "", "if_rank": ", if the rank is right", "none": ", with no guarantee"}


@dataclass(frozen=True, repr=False)
class Fact:
    """``name relation value``, the `reason` for it, and the `assumptions` that it rests on.

    Attributes:
        relation: ``=``; ``≤`` or ``≥`` for a bound by an exact estimate; ``<=`` or ``>=`` for one
            from rounded samples or a state bound, whose `value` already allows for any radius.
        guarantee: ``proved`` on the assumptions, of which the rank is not one; ``if_rank``, true
            only if the estimate's rank is right; or ``none``.
        channel: which of several channels the fact is about, counted from 0, or None.

    >>> import lapspec_exact as lx
    >>> found = lx.estimate([1, 0, 1, 0, 1, 0, 1], nodes=5)
    >>> fact = lx.network_facts(found)[0]
    >>> fact, fact.reason
    (<Fact: has a bipartite component>, '-1 is an eigenvalue of the walk matrix')
    """

    name: str
    relation: Relation
    value: Number | bool
    reason: str
    assumptions: tuple[str, ...] = ()
    guarantee: Guarantee = "proved"
    channel: int | None = None

    def as_dict(self) -> dict[str, object]:
        """The fact as JSON data."""
        value = self.value if isinstance(self.value, bool) else number_as_dict(self.value)
        return {**vars(self), "value": value, "assumptions": list(self.assumptions)}

    def statement(self, channel_names: tuple[str, ...] = ()) -> str:
        """The fact in words, without its guarantee."""
        if isinstance(self.value, bool):
            return self.name if self.value else f"not {self.name}"
        subject = self.name
        if self.channel is not None:
            subject += (
                f" of channel {channel_names[self.channel] if channel_names else self.channel}"
            )
        return f"{subject} {self.relation} {self._written(self.value)}"

    def _written(self, value: Number) -> str:
        if isinstance(value, Approximation):
            centre, error = value.with_radius()
            return f"{centre} ± {error}" if value.rigorous else f"{centre} (standard error {error})"
        if self.relation in ("<=", ">=") and value.rational is not None:
            return short_text(value.rational, 17)
        text = str(value)
        return text.replace("≈", "") + "…" if "≈" in text else text

    def __str__(self) -> str:
        return self.statement() + _CONDITIONS[self.guarantee]

    def __repr__(self) -> str:
        return f"<Fact: {self}>"
