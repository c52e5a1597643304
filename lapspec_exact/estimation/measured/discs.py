"""Discs that hold the modes of every signal of rank r within the errors.

Such a signal has m_k = cᵀJ^kb for an r×r matrix J, so a cross of r rows and columns factors as
H = P·Q, and the same cross s moments later as H_s = P·J^s·Q. The roots of det(H_s - w·H) are then
the z^s. For any U, W and diagonal D,

    U(H_s - w·H)W = (D - w)(I + Δ) + R,   where Δ = U·H·W - I and R = U(H_s)W - D·U·H·W.

If |D - w|⁻¹|R| + |Δ| has spectral radius below 1 all round a circle, no root crosses that circle
as Δ and R shrink to 0, so it holds as many z^s as entries of D. Balls bound |R| and |Δ| for all
the signals at once. The fitted modes only choose U, W and D, and cannot make the result false.

References: Gershgorin's theorem for pencils, in Stewart and Sun, Matrix Perturbation Theory, VI.2.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from flint import acb, acb_mat, arb, arb_mat, ctx

from lapspec_exact.algebra.matrices.floating import (
    column,
    floating_solve,
    identity,
    magnitudes,
    perron_bound,
    scaled_rows,
)
from lapspec_exact.estimation.measured.cross import Cross
from lapspec_exact.support import progress

Group = tuple[int, ...]

# Modes whose errors are this share of the gap between them are grouped at once.
_BLURRED = 0.25


class Disc(NamedTuple):
    """As many true modes as `members` lie within `radius` of `center`, and serve no other disc."""

    members: Group
    center: acb
    radius: arb


def enclose(crosses: Sequence[Cross], modes: Sequence[acb]) -> list[Disc] | None:
    """Discs about the fitted `modes`, or None if the errors allow no statement."""
    discs: list[Disc] | None = None
    for cross in crosses:
        bases: dict[tuple[Group, ...], _Basis] = {}
        for shift in cross.shifts():
            parents = [disc.members for disc in discs] if discs else [tuple(range(len(modes)))]
            try:
                found = _partition(cross, modes, shift, parents, bases)
            except ZeroDivisionError:
                break
            if discs is not None:
                discs = _sharpened(discs, found, modes, shift)
            elif sum(map(len, found)) == len(modes):
                discs = [Disc(group, _mean(modes, group), found[group]) for group in found]
            else:
                break  # without a first disc, z^s says nothing of which s-th root z is
    return discs


def _mean(modes: Sequence[acb], group: Group) -> acb:
    return (sum((modes[a] for a in group), acb(0)) / len(group)).mid()


class _Basis:
    """U and W that nearly diagonalise the pencil, leaving each group a bidiagonal block."""

    def __init__(self, cross: Cross, modes: Sequence[acb], groups: Sequence[Group]) -> None:
        self.cross, self.modes = cross, modes
        vectors = [[(z**i).mid() for i in cross.rows] for z in modes]
        for group in groups:  # divided differences stay independent as the modes merge
            for level in range(1, len(group)):
                for j in range(len(group) - 1, level - 1, -1):
                    gap = modes[group[j]] - modes[group[j - level]]
                    pairs = zip(vectors[group[j]], vectors[group[j - 1]], strict=True)
                    vectors[group[j]] = [((a - b) / gap).mid() for a, b in pairs]
        unit = acb_mat(identity(len(modes)))
        self.left = floating_solve(acb_mat(vectors).transpose(), unit)
        self.product = self.left * acb_mat(cross.matrix())
        self.right = floating_solve(self.product, unit)
        self.defect = magnitudes(self.product * self.right - unit)

    def remainder(self, shift: int, diagonal: Sequence[acb]) -> arb_mat:
        later = self.left * acb_mat(self.cross.matrix(shift))
        return magnitudes((later - scaled_rows(self.product, diagonal)) * self.right)


def _partition(
    cross: Cross,
    modes: Sequence[acb],
    shift: int,
    parents: Sequence[Group],
    bases: dict[tuple[Group, ...], _Basis],
) -> dict[Group, arb]:
    """Disjoint circles about mean(group)^shift. Modes that cannot be parted are grouped."""
    diagonal = [(z**shift).mid() for z in modes]
    family = {a: parent for parent in parents for a in parent}
    groups: tuple[Group, ...] = tuple((a,) for a in range(len(modes)))
    while True:
        if groups not in bases:
            bases[groups] = _Basis(cross, modes, groups)
        basis = bases[groups]
        remainder = basis.remainder(shift, diagonal)
        centers = {group: _mean(modes, group) ** shift for group in groups}
        found = {}
        for group in progress.track(groups, "proving the radii"):
            radius = _circle(group, centers[group], diagonal, remainder, basis.defect)
            if radius is not None:
                found[group] = radius
        for g, h in combinations(list(found), 2):
            if g in found and h in found and not abs(centers[g] - centers[h]) > found[g] + found[h]:
                del found[max(g, h, key=found.__getitem__)]
        merges = []
        for group in groups:
            kin = [(a, b) for a in group for b in family[group[0]] if b not in group]
            if group not in found and kin:
                a, b = min(kin, key=lambda pair: abs(modes[pair[0]] - modes[pair[1]]).mid())
                gap = abs(diagonal[a] - diagonal[b])
                blur = remainder[a, a] / gap + basis.defect[a, a]
                merges.append((blur.mid() if gap > 0 else arb(1), a, b))
        if not merges:
            return found
        # A blurred pair spoils the circles of sharp modes too, so only the worst are merged.
        threshold = min(arb(_BLURRED), max(blur for blur, _, _ in merges))
        for blur, a, b in merges:
            if not blur < threshold:
                joined = tuple(sorted({c for g in groups if a in g or b in g for c in g}))
                groups = tuple(sorted([joined, *(g for g in groups if g[0] not in joined)]))


def _circle(
    group: Group, center: acb, diagonal: Sequence[acb], remainder: arb_mat, defect: arb_mat
) -> arb | None:
    """A radius at which the circle is proved to hold as many roots as `group` has members."""
    distances = [abs(w - center) for w in diagonal]
    inner = max(distances[a].abs_upper() for a in group)
    # Start just outside the Gershgorin radius, and widen ever faster.
    margin = inner / 4 + 1.02 * max(remainder[a, a] for a in group)
    margin += arb(2) ** -ctx.prec * abs(center)
    for attempt in range(10):
        radius = (inner + margin).abs_upper()
        gaps = [radius - d if a in group else d - radius for a, d in enumerate(distances)]
        if not all(gap > 0 for gap in gaps):
            return None

        def times(x: arb_mat, gaps: list[arb] = gaps) -> arb_mat:
            image = (remainder * x).entries()
            return column([y / gap for y, gap in zip(image, gaps, strict=True)]) + defect * x

        bound = perron_bound(times, len(gaps))
        if bound < 1:
            return radius
        margin *= bound * (1.03 + attempt**2 / 10)
    return None


def _sharpened(
    discs: list[Disc], found: dict[Group, arb], modes: Sequence[acb], shift: int
) -> list[Disc]:
    """Each disc, or the smaller ones that the circles about z^shift give for all its members."""
    sharper = []
    for disc in discs:
        others = [other for other in discs if other is not disc]
        groups = [group for group in found if group[0] in disc.members]
        roots = [_root(Disc(g, _mean(modes, g), found[g]), shift, disc, others) for g in groups]
        parts = [part for part in roots if part is not None and part.radius < disc.radius]
        complete = sum(len(part.members) for part in parts) == len(disc.members)
        sharper += parts if complete else [disc]
    return sharper


def _root(circle: Disc, shift: int, parent: Disc, others: Sequence[Disc]) -> Disc | None:
    """A disc for z from one for z^shift, if only one branch, and only `parent`, can supply it."""
    center, size = circle.center, abs(circle.center)
    for other in others:
        image = (abs(other.center) + other.radius) ** shift - abs(other.center) ** shift
        if not abs(other.center**shift - center**shift) > image + circle.radius:
            return None
    if shift == 1:
        return circle
    # Then |arg(z/center)| ≤ asin(reach) < π/shift, so z/center is the principal root.
    reach = (parent.radius + abs(parent.center - center)) / size
    relative = circle.radius / size**shift
    if not (reach * shift < 2 and relative < 1):
        return None
    radius = -size * ((-relative).log1p() / shift).expm1()
    return Disc(circle.members, center, radius.abs_upper())
