"""What a number of moments proves: the n + r rule.

With at most n nodes, a recurrence of order r that fits n + r consecutive moments fits for ever.
The amounts by which it misses form a sequence that obeys the network's own recurrence, of order at
most n. That sequence starts with n zeros, so all of it is zero.
"""

from __future__ import annotations

from dataclasses import dataclass

from lapspec_exact.estimation.result import Estimate, Status
from lapspec_exact.models.model import Model
from lapspec_exact.models.spectrum import Spectrum
from lapspec_exact.support.errors import InputError, counted
from lapspec_exact.support.notes import Note, option

NONE_SPARE = Note(
    "none_spare",
    "no moment is spare: any 2r numbers fit some recurrence, so nothing has tested whether the"
    " samples are really exact",
)


@dataclass(frozen=True)
class Evidence:
    """The counts that decide the status: `samples` samples gave `moments` consecutive moments.

    The order of the recurrence is normally the rank. If the model cannot turn its samples into
    moments, the samples themselves are used, and the order counts the poles of the whole signal.
    """

    model: Model
    nodes: int | None
    samples: int
    moments: int

    @property
    def poles(self) -> int:
        """The most that one node can add to the order: 1, or for the whole signal its states."""
        return self.model.observation.poles

    @property
    def bound(self) -> int | None:
        """The n of the rule: the highest order that the sequence can have."""
        return None if self.nodes is None else self.nodes * self.poles

    @property
    def _order(self) -> str:
        return "the rank" if self.poles == 1 else "the number of poles"

    def ceiling(self, proof_only: bool) -> int:
        """The highest order that these moments can fix, or with `proof_only` can prove."""
        if self.bound is None:
            return self.moments // 2
        return min(self.bound, self.moments - self.bound if proof_only else self.moments // 2)

    def proves(self, order: int) -> bool:
        return self.bound is not None and self.moments >= self.bound + order

    def _samples_for(self, moments: int) -> int:
        return self.model.samples_for(moments) if self.poles == 1 else moments

    def conclude(self, order: int, spectrum: Spectrum) -> Estimate:
        """The estimate for a recurrence of this order that fits every moment."""
        if self.moments == 0:
            return self.give_up(order)
        notes = []
        if self.bound is None:
            text = f"a proof needs an upper bound on the number of nodes ({option('nodes')})"
            notes.append(Note("needs_nodes", text))
        elif not self.proves(order):
            needed = counted(self._samples_for(self.bound + order), "sample")
            text = f"a proof needs {needed}, if {self._order} stays {order}"
            notes.append(Note("needs_samples", text))
        if self.moments == 2 * order:
            notes.append(NONE_SPARE)
        status: Status = "proved" if self.proves(order) else "consistent"
        return self._estimate(status, order, notes, spectrum)

    def give_up(self, at_least: int, obstacle: Note | None = None) -> Estimate:
        """The estimate with only a lower bound on the rank. By default, samples are lacking."""
        return self._estimate("undetermined", at_least, [obstacle or self._shortfall(at_least)])

    def object_to(self, order: int, objection: str) -> Estimate:
        """The estimate when the recurrence that fits is one that the model cannot have."""
        if self.proves(order):
            raise InputError(objection, "impossible_mode")
        obstacle = Note("impossible_mode", f"{objection}; more samples may change that")
        return self.give_up(order, obstacle)

    def _shortfall(self, order: int) -> Note:
        needed = max(self._samples_for(max(2 * order, 1)), self.samples + 1)
        text = f"{self._order} is at least {order}"
        text += f", so at least {counted(needed, 'sample')} are needed"
        enough = "twice as many moments as nodes"
        if self.poles > 1:
            enough = f"{2 * self.poles} for each node"
        if self.nodes is not None:
            enough = f"{self.model.samples_for(2 * self.nodes):,}"
        return Note("too_few_samples", f"{text}; {enough} always suffice")

    def _estimate(
        self, status: Status, order: int, notes: list[Note], spectrum: Spectrum | None = None
    ) -> Estimate:
        if self.bound is not None and order > self.bound:
            raise InputError(
                f"the samples have rank {-(-order // self.poles)} or more, which exceeds nodes ="
                f" {self.nodes}: the network is larger, the model is wrong, or the samples are not"
                " exact",
                "rank_exceeds_nodes",
            )
        assumptions = [] if self.nodes is None else [f"at most {counted(self.nodes, 'node')}"]
        if status == "consistent":
            assumptions.append("the shortest recurrence that fits the samples is the true one")
        return Estimate(
            status=status,
            rank=None if spectrum is None else order,
            rank_at_least=order,
            spare=None if spectrum is None else self.moments - 2 * order,
            assumptions=(*assumptions, *self.model.assumptions),
            notes=tuple(notes),
            samples=self.samples,
            model=self.model,
            nodes=self.nodes,
            spectrum=spectrum,
        )
