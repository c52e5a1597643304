"""Holds the eigenvalues and weights that an estimate prints against the true transfer function.

Nothing here finds a root or a partial fraction. A listed value only says where to look: the disc of
radius deg f·|f/f′| about any point holds a root of f, so deg f disjoint discs hold one each.
"""

import ast
import math
import operator
import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations, pairwise
from typing import Any

from flint import acb, acb_poly, arb, arb_poly, fmpq, fmpq_poly, fmpz

from lapspec_exact.algebra.numbers.fields.reading import scalar
from lapspec_exact.algebra.numbers.number import Number, undecided
from lapspec_exact.algebra.polynomials.rational import gcd
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.balls import (
    around,
    as_ball,
    ball_polynomial,
    precision,
    real_ball_polynomial,
    rising_precisions,
)
from lapspec_exact.algebra.scalars.rationals import Polynomial
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.network.truth import Truth
from lapspec_exact.support import progress

Entry = dict[str, Any]  # one number of `Estimate.as_dict`

# A ball confirms a number only if it is this narrow, which is finer than the 17 printed digits.
_SHARP_BITS = 64
_FIRST_BITS = _SHARP_BITS + 16  # a disc is deg f times as wide as the error of its centre
# Evaluating a characteristic polynomial near a root cancels about this many bits for each degree.
_CANCELLED_BITS = 3

_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}


class _Wrong(Exception):
    """Something printed is false."""


def prints_truth(found: Estimate, truth: Truth, *, weights: bool) -> bool:
    """Whether `found` lists each pole of `truth` once, in order, and with `weights` its residue.

    The polynomial, its factors, the orders, the channels that see each value and rational
    eigenvalues are compared exactly. Other digits and closed forms are compared to 64 bits.

    Raises:
        UndecidedError: if the precision limit is too low to tell.
    """
    if weights and any(len(each) != len(found.eigenvalues) for each in found.channel_weights):
        return False
    printed: dict[str, Any] = found.as_dict(weights=weights)
    visible = truth.visible
    try:
        factors, entries = _checked_factors(printed, visible)
        views = [
            _view(entries, _orders(found, entries, factors, each.denominator, visible), j)
            for j, each in enumerate(truth.transfers)
        ]
        start = _FIRST_BITS
        if weights:  # a residue is evaluated on a ball, whose radius the cancellation magnifies
            start += _CANCELLED_BITS * visible.degree()
        for bits in rising_precisions(start):
            working = bits + _CANCELLED_BITS * visible.degree() * max(bits // start, 1)
            with precision(working):
                poles = _poles(found.eigenvalues, entries, factors, bits)
                if poles is None or not all(map(_confirms, poles, entries)):
                    continue
                if not weights or all(
                    map(partial(_confirms_weights, poles), truth.transfers, views)
                ):
                    return True
    except _Wrong:
        return False
    raise undecided("whether the printed eigenvalues and weights are the true ones")


def _require(holds: bool) -> None:
    if not holds:
        raise _Wrong


def _checked_factors(
    printed: dict[str, Any], denominator: Polynomial
) -> tuple[list[Polynomial], list[Entry]]:
    """A factor for each printed minimal polynomial and order, and the entries indexed by those.

    Each factor must have all its roots listed, and their powers must give `denominator`.
    """
    _check_polynomial(printed, denominator)
    minimals = [fmpq_poly([fmpq(text) for text in texts]) for texts in printed["factors"]]
    listed = Counter((entry["factor"], entry["order"]) for entry in printed["eigenvalues"])
    _require({index for index, _ in listed} == set(range(len(minimals))))
    factors, product = {}, fmpq_poly([1])
    for (index, order), count in listed.items():
        factor = minimals[index]
        if not isinstance(denominator, fmpq_poly):
            factor = _part_of_order(denominator, factor, order)
        _require(count == factor.degree())
        factors[index, order] = factor
        product *= factor**order
    _require(product == denominator)
    place = {key: i for i, key in enumerate(factors)}
    entries = [e | {"factor": place[e["factor"], e["order"]]} for e in printed["eigenvalues"]]
    return list(factors.values()), entries


def _check_polynomial(printed: dict[str, Any], true: Polynomial) -> None:
    is_rational = isinstance(true, fmpq_poly)
    _require(printed["polynomial"] == (list(map(str, true.coeffs())) if is_rational else None))
    if not is_rational:
        with precision(4 * _SHARP_BITS):  # at a transcendental point, where nothing can cancel
            written = _value(_parsed(printed["field_polynomial"]), x=acb.pi())
            _require(written.overlaps(ball_polynomial(true)(acb.pi())))


def _part_of_order(p: Polynomial, minimal: Polynomial, order: int) -> Polynomial:
    """The factor of `minimal` whose roots `p` has exactly `order` times."""
    at_least = minimal
    for _ in range(order):
        at_least = gcd(p, at_least)
        p //= at_least
    return at_least // gcd(p, at_least)


def _orders(
    found: Estimate,
    entries: Sequence[Entry],
    factors: Sequence[Polynomial],
    denominator: Polynomial,
    visible: Polynomial,
) -> list[int]:
    """How often each listed value is a root of one channel's `denominator`."""
    if denominator == visible:
        return [entry["order"] for entry in entries]
    if isinstance(denominator, fmpq_poly):
        orders = [_multiplicity(denominator, lambda p, f=f: (p % f).is_zero()) for f in factors]
        return [orders[entry["factor"]] for entry in entries]
    roots = [value.plain().algebraic for value in found.eigenvalues]
    return [0 if root is None else _multiplicity(denominator, root.is_root_of) for root in roots]


def _multiplicity(p: Polynomial, vanishes: Callable[..., bool]) -> int:
    order = 0
    while vanishes(p):
        order, p = order + 1, p.derivative()
    return order


def _view(entries: Sequence[Entry], orders: Sequence[int], channel: int) -> list[Entry]:
    """Each entry's order and printed weight in one channel, which must see just its own poles."""
    view = []
    for entry, order in zip(entries, orders, strict=True):
        _require((channel in entry.get("seen_by", [0])) == (order > 0))
        weight = entry["weights"][channel] if "weights" in entry else entry.get("weight")
        view.append({"order": order, "weight": weight})
    return view


def _poles(
    values: Sequence[Number], entries: Sequence[Entry], factors: Sequence[Polynomial], bits: int
) -> list[acb] | None:
    """Disjoint boxes, one about a root for each value. None if `bits` are too few."""
    polynomials = [(real_ball_polynomial(f), real_ball_polynomial(f.derivative())) for f in factors]
    boxes = []
    pairs = zip(values, entries, strict=True)
    for value, entry in progress.track(pairs, "checking the eigenvalues", len(values)):
        factor = factors[entry["factor"]]
        if factor.degree() == 1 and isinstance(factor, fmpq_poly):
            root = -factor[0] / factor[1]
            _require(entry["exact"] == str(root))
            boxes.append(acb(root))
        else:
            boxes.append(_box(value.enclosure(bits), *polynomials[entry["factor"]]))
    _require(not any(a.real > b.real for a, b in pairwise(boxes)))
    for i, j in combinations(range(len(boxes)), 2):
        if boxes[i].overlaps(boxes[j]):
            _require(values[i] != values[j])
            return None
    return boxes


def _box(listed: acb, f: arb_poly, slope: arb_poly) -> acb:
    """A box about the centre of `listed` that holds a root of f."""
    centre = listed.mid()
    box = around(centre, f.degree() * abs(_at(f, centre) / _at(slope, centre)))
    if not _is_sharp(box):
        _require(_at(f, listed).contains(0))
    return box


def _at(f: arb_poly, z: acb) -> acb:
    return acb(f(z.real)) if z.imag.is_zero() else acb_poly(f)(z)


def _is_sharp(ball: acb) -> bool:
    return ball.rel_accuracy_bits() >= _SHARP_BITS


def _confirms_weights(poles: Sequence[acb], truth: Transfer, entries: Sequence[Entry]) -> bool:
    most = max((entry["order"] for entry in entries), default=0)
    top, bottom = _taylor(truth.numerator, most), _taylor(truth.denominator, 2 * most)
    pairs = zip(poles, entries, strict=True)
    for pole, entry in progress.track(pairs, "checking the weights", len(poles)):
        order = entry["order"]
        if order == 0:
            _require(entry["weight"]["exact"] == "0")
            continue
        # Laurent's series at the pole, by long division. Its last term here is the residue.
        divisor = [term(pole) for term in bottom[order : 2 * order]]
        series: list[acb] = []
        for k in range(order):
            known = sum((series[j] * divisor[k - j] for j in range(k)), acb(0))
            series.append((top[k](pole) - known) / divisor[0])
        residue = series[-1]
        if entry["weight"]["exact"] == "0":  # as a Jordan block's may be; 0 has no digits to match
            _require(residue.contains(0))
            if not _is_sharp(series[0] + residue):
                return False
        elif not _confirms(residue, entry["weight"]):
            return False
    return True


def _taylor(p: Polynomial, count: int) -> list[acb_poly]:
    """The polynomials whose values at z are the first Taylor coefficients of p about z."""
    terms = []
    for k in range(count):
        terms.append(ball_polynomial(p / math.factorial(k)))
        p = p.derivative()
    return terms


def _confirms(true: acb, entry: Entry) -> bool:
    """Whether the balls are narrow enough to confirm the digits and the closed form of `entry`."""
    centre = acb(arb(entry["re"]), arb(entry["im"]))
    _require(not abs(true - centre) > arb(entry["radius"]))
    if entry["exact"] is None:
        return _is_sharp(true)
    closed = _value(_parsed(entry["exact"]))
    _require(closed.overlaps(true))
    return _is_sharp(true) and _is_sharp(closed)


def _parsed(text: str) -> ast.expr:
    # Python's parser refuses long integers, but not long names.
    return ast.parse(re.sub(r"\d+", r"_\g<0>", text), mode="eval").body


def _value(node: ast.expr, **names: acb) -> acb:
    """A closed form in integers, I, pi, the five operations, sqrt, cos and CRootOf."""
    match node:
        case ast.Name(name):
            known = {"I": acb(0, 1), "pi": acb.pi(), **names}
            return known[name] if name in known else acb(fmpz(name.removeprefix("_")))
        case ast.UnaryOp(ast.USub(), operand):
            return -_value(operand, **names)
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            return acb(_OPERATORS[type(sign)](_value(left, **names), _value(right, **names)))
        case ast.Call(ast.Name("sqrt"), [radicand]):
            return _value(radicand).sqrt()
        case ast.Call(ast.Name("cos"), [angle]):
            return _value(angle).cos()
        case ast.Call(ast.Name("CRootOf"), _):
            return acb(as_ball(scalar(ast.unparse(node).replace("_", ""), "a printed root")))
    raise _Wrong
