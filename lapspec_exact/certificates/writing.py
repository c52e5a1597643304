"""The claims of a certificate as JSON, in the oldest version of the format that can state them."""

import copy
import json
from contextlib import suppress
from itertools import count
from typing import Any

from lapspec_exact.algebra.numbers.algebraic import X
from lapspec_exact.algebra.numbers.fields.elements import field_of, image_in
from lapspec_exact.algebra.numbers.fields.reading import scalar
from lapspec_exact.algebra.polynomials.rational import coefficient_texts, monic
from lapspec_exact.algebra.scalars.rationals import DecimalParts
from lapspec_exact.certificates import checker
from lapspec_exact.certificates.claims import Claims
from lapspec_exact.certificates.discs import exact_text

_ORDER = "format version field kind step scale shift agent gains nodes status polynomial factors"
_ORDER += " system samples moments"


def certificate_text(claims: Claims) -> str:
    numbers: list[Any] = []
    json.dumps(claims, default=numbers.append)
    field = field_of(scalar(x, "a number") for x in numbers)
    # The checker wants an algebraic integer for its α, so that is a multiple of the field's own.
    multiple = field.modulus.denom()

    def written(number: object) -> str | list[str]:
        terms = image_in(field, scalar(number, "a number"))(X / multiple)
        return coefficient_texts(terms) if terms.degree() > 0 else str(terms[0])

    data = {"format": checker.FORMAT, "version": 2, "field": None}
    data |= json.loads(json.dumps(claims, default=written))
    if field.is_rational:
        return _lines(_version_1(data) or data)
    polynomial = coefficient_texts(monic(field.modulus(X / multiple)))
    for doublings in count():  # until the checker can decide every sign
        digits, exponent = field.primitive.rounded(32 << doublings)[0]
        low, high = (exact_text(DecimalParts((digits + k) * multiple, exponent)) for k in (-1, 1))
        text = _lines(data | {"field": {"polynomial": polynomial, "low": low, "high": high}})
        with suppress(checker.TooWide):
            checker.check(text.encode())
            break
    return text


def _version_1(data: Any) -> Any:
    """`data` without what version 1 lacks, if the checker would restore all of that."""
    old = copy.deepcopy(data) | {"version": 1}
    del old["field"]
    scale, shift = old.pop("scale"), old.pop("shift")
    old["step"] = scale.removeprefix("-") if shift == "1" else None
    for key in ("samples", "moments"):
        old[key] = old[key] and old[key][0]
    if old["agent"]:
        del old["agent"]["coupling"]
    if system := old["system"]:
        system.update(c=system.pop("outputs")[0], x0=system.pop("runs")[0])
        del system["scales"], system["states"], system["eigenvalues"]
    for factor in old["factors"]:
        factor.update(order=factor.pop("orders")[0], roots=factor.pop("roots"))
    with suppress(checker.Malformed):
        if checker.upgraded(copy.deepcopy(old)) == data | {"version": 1}:
            return old
    return None


def _lines(data: Any) -> str:
    """One field on each line."""
    lines = [
        f" {json.dumps(key)}: {json.dumps(data[key])}" for key in _ORDER.split() if key in data
    ]
    return "{\n" + ",\n".join(lines) + "\n}\n"
