"""Numbers and polynomials as a report gives them: to the digits asked for, in sympy's syntax."""

from collections import Counter

from flint import fmpq_poly

from lapspec_exact.algebra.numbers.algebraic import Algebraic
from lapspec_exact.algebra.numbers.approximation import Approximation
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.polynomials.rational import irreducible_factors, polynomial_text
from lapspec_exact.algebra.scalars.decimals import decimal_text
from lapspec_exact.algebra.scalars.rationals import Polynomial
from lapspec_exact.display.document import Inline, Math, math
from lapspec_exact.display.formulas import from_sympy, marked, scientific
from lapspec_exact.support.notes import option

# In characters: a table must fit a terminal, and a polynomial three lines of it.
_LONGEST_FORM, _LONGEST_WEIGHT, _LONGEST_POLYNOMIAL = 44, 24, 260
# Factors with more bits than this are not even written out.
_MOST_BITS = 20 * _LONGEST_POLYNOMIAL


def decimal(number: Number, digits: int) -> Math:
    """Correctly rounded, with no trailing zeros where they would all be exact."""
    real, imaginary = number.rounded(digits)
    text = decimal_text(real, trim=number.rational == real.value())
    if not number.is_real:
        text = f"{text} + {decimal_text(imaginary)}i".replace("+ -", "- ")
    return scientific(text)


def signed(value: Math) -> Math:
    """With room for a minus sign on a terminal, so that the digits of a column line up."""
    return value if value.text.startswith("-") else Math(" ", "") + value


def short_form(number: Number, digits: int = 15) -> Inline:
    """The closed form if it is short, else the radius or what kind of number it is.

    Only a radius that holds whatever the rank has a ±. The condition of any other heads its column.
    """
    text, plain = number.exact, number.plain()
    if isinstance(plain, Approximation):
        error = scientific(decimal_text(plain.shortened(digits).error, trim=True))
        if not plain.rigorous:
            return f"none: an estimate, standard error {error.text}"
        return math("± ") + error if getattr(number, "guarantee", None) == "proved" else error
    if text is not None and len(text) <= _LONGEST_FORM:
        return from_sympy(text)
    if isinstance(plain, Algebraic):
        return f"algebraic of degree {plain.minimal.degree}"
    return "-log(z)/τ with z algebraic"


def value_and_form(number: Number, digits: int = 10) -> list[Inline]:
    """The two cells with which a table gives an eigenvalue."""
    return [signed(decimal(number, digits)), short_form(number)]


def weight(value: Number, digits: int) -> Math:
    text = value.exact
    if text is not None and len(text) <= _LONGEST_WEIGHT:
        return from_sympy(text)
    return marked(decimal(value, digits))


def factored(p: Polynomial) -> Inline:
    """`p` as a product, or if that is long, the degrees of its factors and where to find them."""
    factors = irreducible_factors(p)
    if sum(c.height_bits() for f, _ in factors for c in f.coeffs()) < _MOST_BITS:
        text = _product(factors)
        if len(text) <= _LONGEST_POLYNOMIAL:
            return from_sympy(text)
    counts = Counter(f.degree() for f, _ in factors)
    degrees = ", ".join(f"{d} ({n} of them)" if n > 1 else str(d) for d, n in counts.items())
    kind = "irreducible factors" if isinstance(p, fmpq_poly) else "factors"
    summary = f"degree {p.degree()}, with {kind} of degree {degrees}"
    return f"{summary}; {option('json')} gives them"


def _product(factors: list[tuple[Polynomial, int]]) -> str:
    texts = []
    for f, power in factors:
        text = polynomial_text(f)
        if text != "x" and (len(factors) > 1 or power > 1):
            text = f"({text})"
        texts.append(f"{text}**{power}" if power > 1 else text)
    return " * ".join(texts) or "1"
