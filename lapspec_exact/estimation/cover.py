"""Which eigenvalues the poles of a signal force, when a pole may belong to any of several.

Every pole belongs to an eigenvalue, and n nodes have at most n of them. A value is certain if no
spectrum of that size explains the poles without it. Wherever balls cannot tell, more spectra are
allowed and never fewer, so doubt can only turn a certain value into a candidate.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from flint import acb, arb

from lapspec_exact.algebra.numbers.algebraic import Algebraic

# Past this many partial spectra, the search goes on with a lower bound on their size.
_MOST_STATES = 2_000


@dataclass(frozen=True, eq=False)
class Link:
    """An eigenvalue in `box`, with a Jordan block of size `order` or more, would give a `pole`."""

    pole: int
    box: acb
    order: int
    channels: tuple[int, ...] = ()  # those that show the pole
    value: Algebraic | None = None  # if it is known exactly


class Cover:
    """The spectra that explain some `poles`, given every link that each of them has."""

    def __init__(self, poles: Sequence[int], links: Sequence[Link]) -> None:
        self._links = links
        # M is real, so a value and its conjugate come together, and one box stands for both.
        self._boxes = boxes = [_folded(link.box) for link in links]
        self._meets = [{b for b, box in enumerate(boxes) if box.overlaps(own)} for own in boxes]
        self._of_pole = defaultdict(set)
        for a, link in enumerate(links):
            self._of_pole[link.pole].add(a)
        # Poles that may share an eigenvalue are taken together, which keeps the search small.
        self._poles: dict[int, None] = {}
        stack = list(poles)
        while stack:
            if (pole := stack.pop()) not in self._poles:
                self._poles[pole] = None
                stack += [links[b].pole for a in self._of_pole[pole] for b in self._meets[a]]

    def fits(self, nodes: int | None, banned: frozenset[int] = frozenset()) -> bool:
        """Whether a spectrum of this size may explain every pole without the `banned` links."""
        if any(self._of_pole[pole] <= banned for pole in self._poles):
            return False
        return nodes is None or self._least_size(banned) <= nodes

    def certain(self, nodes: int | None) -> list[Link]:
        """The links whose box is sure to hold an eigenvalue of at least their order."""
        return [x for a, x in enumerate(self._links) if not self.fits(nodes, self._within(a))]

    def unexplained(self, chosen: Sequence[Link]) -> set[int]:
        """The poles that the values of the `chosen` links cannot give."""
        given = (self._given(self._links.index(x), x.order, frozenset()) for x in chosen)
        return set(self._poles).difference(*given)

    def _within(self, a: int) -> frozenset[int]:
        """The links that imply link `a`: their box is inside its box, and their order no lower."""
        inside = (b for b in self._meets[a] if self._boxes[a].contains(self._boxes[b]))
        return frozenset(b for b in inside if self._links[b].order >= self._links[a].order)

    def _given(self, a: int, order: int, banned: frozenset[int]) -> frozenset[int]:
        """The poles that one eigenvalue of this order in the box of link `a` may give."""
        others = (self._links[b] for b in self._meets[a] - banned)
        return frozenset(link.pole for link in others if link.order <= order)

    def _choices(self, pole: int, banned: frozenset[int]) -> set[tuple[frozenset[int], int]]:
        """For each eigenvalue that may give this pole: the poles that it gives, and its size."""
        return {
            (self._given(a, order, banned), order * (1 if self._boxes[a].imag.contains(0) else 2))
            for a in self._of_pole[pole] - banned
            for order in {self._links[b].order for b in self._meets[a]}
            if order >= self._links[a].order
        }

    def _least_size(self, banned: frozenset[int]) -> float:
        """A lower bound on the size of the spectrum, by dynamic programming over the poles."""
        # For each set of later poles that the values chosen so far also give, their least size.
        sizes: dict[frozenset[int], float] = {frozenset(): 0}
        later = frozenset(self._poles)
        for pole in self._poles:
            choices, later = self._choices(pole, banned), later - {pole}
            before, sizes = sizes, defaultdict(lambda: math.inf)
            for (given, size), (more, cost) in product(before.items(), choices):
                state, total = (given, size) if pole in given else (given | more, size + cost)
                sizes[state & later] = min(sizes[state & later], total)
            if len(sizes) > _MOST_STATES:
                sizes = {frozenset().union(*sizes): min(sizes.values())}
        return min(sizes.values())


def _folded(box: acb) -> acb:
    """A box that holds each point of `box` or its conjugate, whichever is not below the axis."""
    if box.imag.contains(0):
        return acb(box.real, arb(0, box.imag.abs_upper()))
    return box if box.imag > 0 else box.conjugate(exact=True)
