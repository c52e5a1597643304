"""The fewest nodes that leave no eigenvector unobserved, by branch and bound.

A linear programme could suggest such a set, but not prove that none is smaller.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from flint import fmpq_poly

from lapspec_exact.algebra.scalars.rationals import ONE, Polynomial
from lapspec_exact.network.eigenspaces import Vector, vanishing
from lapspec_exact.support import progress


@dataclass(frozen=True)
class Need:
    """What is still unobserved of one eigenvalue.

    Attributes:
        nodes: those that would observe some of it.
        size: how many of them it takes.
        multiplicity: the dimension of the whole eigenspace that it is part of.
        basis, factor: the eigenvectors and their factor of χ, where it takes more than one.
    """

    nodes: frozenset[int]
    size: int = 1
    multiplicity: int = 1
    basis: Sequence[Vector] = ()
    factor: Polynomial = field(default_factory=fmpq_poly)


def spanned(basis: Sequence[Vector], factor: Polynomial) -> list[Need]:
    """The needs of an eigenspace. Parts of it that share no node are observed independently."""
    parts: list[tuple[set[int], list[Vector]]] = []
    for vector in basis:
        nodes, vectors, apart = set(vector), [vector], []
        for part in parts:
            if nodes.isdisjoint(part[0]):
                apart.append(part)
            else:
                nodes, vectors = part[0] | nodes, part[1] + vectors
        parts = [*apart, (nodes, vectors)]
    return [Need(frozenset(nodes), len(part), len(basis), part, factor) for nodes, part in parts]


def _after(needs: Sequence[Need], node: int) -> list[Need]:
    left = [need for need in needs if node not in need.nodes]
    for need in needs:
        if need.size > 1 and node in need.nodes:
            basis = vanishing(need.basis, {node: ONE}, need.factor)
            left.append(
                replace(need, nodes=frozenset().union(*basis), size=len(basis), basis=basis)
            )
    return left


def smallest_cover(needs: Sequence[Need], effort: int) -> tuple[list[int], int]:
    """The fewest nodes that meet the needs, or after `effort` branches a greedy choice.

    They come with a proved lower bound on their number.
    """
    needs = sorted(needs, key=lambda need: len(need.nodes))
    greedy = _greedy(needs)
    # Of nodes that meet just the same needs, each at one stroke, only the first is tried.
    kinds = {
        tuple(i in need.nodes and (need.size == 1 or (i,)) for need in needs): i
        for i in sorted(_counts(needs), reverse=True)
    }
    worth_trying = set(kinds.values())
    for size in range(_lower_bound(needs), len(greedy)):
        stack: list[tuple[Sequence[Need], list[int]]] = [(needs, [])]
        while stack:
            before, chosen = stack.pop()
            left = _after(before, chosen[-1]) if chosen else before
            if not left:
                return sorted(chosen), size
            effort -= max(need.size for need in left) ** 2  # as the elimination grows
            if effort < 0:
                return greedy, size
            progress.report(f"trying sets of {size} nodes; effort left:", effort)
            if len(chosen) + _lower_bound(left) <= size:
                nodes = sorted(left[0].nodes & worth_trying, reverse=True)
                stack += [(left, [*chosen, node]) for node in nodes]
    return greedy, len(greedy)


def _counts(needs: Sequence[Need]) -> Counter[int]:
    return Counter(node for need in needs for node in need.nodes)


def _greedy(needs: Sequence[Need]) -> list[int]:
    chosen = []
    while gains := _counts(needs):
        chosen.append(max(sorted(gains), key=gains.__getitem__))
        needs = _after(needs, chosen[-1])
    return sorted(chosen)


def _lower_bound(needs: Sequence[Need]) -> int:
    """Needs that share no node add up. Those of the largest eigenspace are counted first."""
    total, taken = 0, set[int]()
    for need in sorted(needs, key=lambda need: -need.multiplicity):
        if taken.isdisjoint(need.nodes):
            total += need.size
            taken |= need.nodes
    return total
