"""Numbers, matrices and polynomials as formulas: exact where that is short, else abridged."""

import re
from collections.abc import Callable, Sequence

from flint import acb, arb, fmpq

from lapspec_exact.algebra.numbers.approximation import Approximation
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.polynomials.rational import irreducible_factors
from lapspec_exact.algebra.scalars.balls import dyadic
from lapspec_exact.algebra.scalars.decimals import decimal_text, round_to_digits
from lapspec_exact.algebra.scalars.rationals import Polynomial, Scalar
from lapspec_exact.display.document import Inline, Label, Math, Matrix, Table, math, table

DIGITS = 6
# In characters, so that a matrix or a row of a table fits a line.
_SHORT_FRACTION, _SHORT_FORM, _LONGEST_FACTOR, _LONGEST_LABEL = 9, 32, 76, 32

_GROUPS = {"sqrt": r"\sqrt{%s}", "**": "^{%s}", None: r"\left(%s\right)"}
_REWRITES = [
    (r"\b([A-Za-z])(\d+)", r"\1_{\2}"),
    (r"\*\*(\d+)", r"^{\1}"),
    (r"([^-\s/]+)/([^\s/*,]+)", r"\\frac{\1}{\2}"),
    (r" \* |\*(?=\d)", " · "),
    (r"\*", " "),
    (r"\b(cos|exp|pi)\b", r"\\\1 "),
    (r"\bI\b", "i"),
    (", ", r",\\allowbreak "),
]

Value = fmpq | arb | acb | Number


def number(value: Value, digits: int = DIGITS) -> Math:
    """The exact value if it is short, and otherwise its `decimal`."""
    if isinstance(value, fmpq):
        short = value.height_bits() < 64 and len(str(value)) <= _SHORT_FRACTION
        return from_sympy(str(value)) if short else decimal(value, digits)
    if isinstance(value, Number) and value.rational is not None:
        return number(value.rational, digits)
    return (isinstance(value, Number) and closed_form(value)) or decimal(value, digits)


def closed_form(value: Number) -> Math | None:
    text = value.exact
    return from_sympy(text) if text is not None and len(text) <= _SHORT_FORM else None


def from_sympy(text: str) -> Math:
    """From the sympy syntax of `Number.exact` and of polynomials."""
    return Math(text, math(_tex(text)).tex)


def _tex(text: str) -> str:
    """An innermost bracket is typeset first. One private character holds its place meanwhile."""
    if inner := re.search(r"(sqrt|\*\*)?\(([^()]*)\)", text):
        place, group = chr(0xF0000 + len(text)), _GROUPS[inner[1]] % _tex(inner[2])
        return _tex(text[: inner.start()] + place + text[inner.end() :]).replace(place, group)
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    return text


def decimal(value: fmpq | arb | acb | Number, digits: int = DIGITS) -> Math:
    """Correctly rounded. A ball shows its midpoint, or 0 if it holds 0."""
    if isinstance(value, Number) and value.rational is not None:
        value = value.rational
    if isinstance(value, fmpq):
        parts = round_to_digits(value, digits + 2)
        exact = parts.value() == value
        return scientific(
            decimal_text(parts if exact else round_to_digits(value, digits), trim=exact), exact
        )
    if isinstance(value, Number):
        real, imaginary = value.rounded(digits)
    else:
        balls = acb(value).real, acb(value).imag
        middles = (fmpq(0) if ball.contains(0) else dyadic(ball) for ball in balls)
        real, imaginary = (round_to_digits(middle, digits) for middle in middles)
    text = decimal_text(real) if real.digits else "0"
    if imaginary.digits:
        text = f"{text} + {decimal_text(imaginary)}i".replace("+ -", "- ")
    return scientific(text, exact=False)


def scientific(text: str, exact: bool = False) -> Math:
    """From text such as ``1.5e-7``."""
    return Math(text, re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", text), rounded=not exact)


def marked(value: Math) -> Math:
    """With ≈ in front if it is rounded. After an opening, TeX sets a minus as a sign."""
    return Math("≈", r"{\approx}\mathopen{}") + value if value.rounded else value


def cell(value: Value, digits: int = DIGITS) -> Math:
    """A number that stands alone: exact if that is short, and otherwise after a ≈."""
    return marked(number(value, digits))


def bracketed(inner: Math) -> Math:
    return Math("(", r"\left(") + inner + Math(")", r"\right)")


def defined(name: str, *pieces: Math | Matrix) -> list[Math | Matrix]:
    """``name = pieces``, or with ≈ if any is rounded."""
    return [math(f"{name} {equals(*pieces).text}"), *pieces]


def with_digits(value: Number, digits: int) -> Math:
    """``2 - sqrt(3) ≈ 0.268``, or either side alone; or a centre with its radius."""
    plain = value.plain()
    if isinstance(plain, Approximation) and plain.rigorous:
        centre, radius = map(scientific, plain.with_radius(digits))
        if getattr(value, "guarantee", None) == "proved":
            return centre + math(" ± ") + radius
        condition = " if the rank is right)"
        opening = Math(" (within ", r"\text{ (within }")
        return marked(centre) + opening + radius + Math(condition, rf"\text{{{condition}}}")
    form = closed_form(value)
    if form is None or value.rational is not None:
        return cell(value, digits)
    return form + math(" ≈ ") + decimal(value, digits)


def equals(*sides: Math | Matrix) -> Math:
    return math("≈" if any(side.rounded for side in sides) else "=")


def stated(name: str, value: Value, digits: int = DIGITS) -> Math:
    """``name = value``, or with ≈ if the value is rounded."""
    shown = number(value, digits)
    return math(f"{name} {equals(shown).text} ") + shown


def label(value: object) -> Label:
    text = str(value)
    return Label(text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…")


def abridged(count: int, most: int | None, last: int = 1) -> list[int | None]:
    """At most `most` of the indices below `count`, with None for the gap before the `last` few."""
    if most is None or count <= most:
        return list(range(count))
    return [*range(most - last - 1), None, *range(count - last, count)]


def listing(
    header: Sequence[Inline],
    count: int,
    row: Callable[[int], Sequence[Inline]],
    most: int | None = 14,
) -> Table:
    """A table of `count` rows, of which only those that are shown are worked out."""
    gap = ["⋮"] * len(header)
    shown = abridged(count, most, last=(most or 0) // 4)
    return table(header, [gap if i is None else row(i) for i in shown])


def matrix(
    height: int, width: int, entry: Callable[[int, int], Math], *, room: int = 72, most: int = 12
) -> Matrix:
    """The largest abridgement, of up to `most` rows, that is at most `room` characters wide."""

    def shown(i: int | None, j: int | None) -> Math:
        if i is None:
            return math("⋱" if j is None else "⋮")
        return math("⋯") if j is None else entry(i, j)

    for size in range(max(most, 3), 2, -1):
        down, across = (abridged(n, n if n <= size else min(size, 8)) for n in (height, width))
        rows = tuple(tuple(shown(i, j) for j in across) for i in down)
        if sum(2 + max(len(e.text) for e in column) for column in zip(*rows, strict=True)) <= room:
            break
    return Matrix(rows)


def column(values: Sequence[Value], most: int = 12) -> Matrix:
    return matrix(len(values), 1, lambda i, _: number(values[i]), most=most)


def terms(coefficients: Sequence[Scalar | arb], variable: str, most: int = 14) -> list[Math]:
    """The terms of a monic polynomial from the top, each but the first with its sign."""
    powers = [k for k, c in enumerate(coefficients) if isinstance(c, arb) or c][::-1]
    shown = []
    for i in abridged(len(powers), most):
        if i is None:
            shown.append(Math("+ ⋯", r"+ \cdots"))
            continue
        k = powers[i]
        c = coefficients[k]
        magnitude = -c if c < 0 else c
        term = math("") if k and (i == 0 or magnitude == fmpq(1)) else number(magnitude)
        if " " in term.text:  # a sum, such as 1 + sqrt(2)
            term = bracketed(term)
        if k:
            space = " " if term.text and not term.text.isdigit() else ""
            term += math(space + variable) + _exponent(k)
        if i > 0:
            term = math("- " if c < 0 else "+ ") + term
        shown.append(term)
    return shown


def _exponent(power: int) -> Math:
    return math(f"^{{{power}}}" if power > 1 else "")


def spaced(pieces: Sequence[Math], separator: str = " ") -> Math:
    whole = pieces[0]
    for piece in pieces[1:]:
        whole += Math(separator, separator) + piece
    return whole


def factor(f: Polynomial, variable: str) -> Math:
    """A polynomial on one line, without its middle terms if need be."""
    for most in range(12, 2, -1):
        line = spaced(terms(f.coeffs(), variable, most))
        if len(line.text) <= _LONGEST_FACTOR:
            break
    return line


def product(p: Polynomial, variable: str) -> list[Math]:
    """`p` as its irreducible factors."""
    factors = irreducible_factors(p)
    if len(factors) == 1 and factors[0][1] == 1:
        return terms(p.coeffs(), variable)
    shown = []
    for i in abridged(len(factors), 12, last=2):
        if i is None:
            shown.append(math("⋯"))
            continue
        f, power = factors[i]
        inner = factor(f, variable)
        if inner.text != variable:
            inner = bracketed(inner)
        shown.append(inner + _exponent(power))
    return shown or [math("1")]
