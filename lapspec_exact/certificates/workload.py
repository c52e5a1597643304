"""What the checker would cost on a certificate, so that an absurd one is refused before the work.

Nothing here bears on the verdict, which is why it is not in the file that a referee reads.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from math import lcm
from typing import Any

from lapspec_exact.certificates import checker
from lapspec_exact.support.errors import LimitError
from lapspec_exact.support.notes import option

MOST_BYTES = 2**27
MOST_WORK = 10**11  # in products of machine words, which is some minutes
_WORD = 30  # the bits in one digit of a Python integer
_OVERHEAD = 200  # the interpreter's cost for one operation, in products of words
_STORED = 10_000  # keeping a number is charged as a product by this many bits, to bound memory
_DIGITS = re.compile(rb"[0-9]+(?:\\u003[0-9]+)*")  # JSON may also write a digit as an escape


class Workload:
    """Charges for reading `data`, and when called on the parsed certificate, for its proof."""

    def __init__(self, data: bytes) -> None:
        # In a number field, a product is `_width` products of terms, and lengthens by `_modulus`.
        self._work, self._width, self._modulus = 0, 1, 0
        self._advice = f"{option('limited', False)} tries it anyway"
        if len(data) > MOST_BYTES:
            raise LimitError(f"the certificate is too big; {self._advice}")
        for length, many in Counter(map(len, _DIGITS.findall(data))).items():
            self._charge("the numbers", 3 * many, 3 * length + 1000, 3 * length + 1000)

    def __call__(self, cert: Any) -> None:
        degree, count = len(cert["polynomial"]), len(cert["samples"][0])
        if field := cert["field"]:
            size = len(field.polynomial)
            self._modulus = size * self._bits(field.polynomial, "field")
            self._width, ends = 2 * size**2, size * self._bits([field.low, field.high], "field")
            self._charge("field", degree, ends, ends)
        agent = cert["agent"] or checker.PLAIN
        p_bits = self._bits(cert["polynomial"], "polynomial")
        law = self._bits([cert["scale"], cert["shift"]], "scale")
        inner = list(chain(*agent["A"], *agent["coupling"], agent["beta"] or [], agent["gamma"]))
        growth, row_bits = self._bits(inner, "agent") + len(inner).bit_length(), 0
        if cert["agent"] and cert["moments"]:
            row_bits = self._run("agent", count * len(inner), growth, growth, count)
        for moments in cert["moments"] or cert["samples"]:
            m_bits, r = self._bits(moments, "samples"), min(degree, len(moments))
            self._charge("moments", count**2 // 2 if cert["moments"] else 0, row_bits, m_bits)
            self._charge("polynomial", len(moments) * r, p_bits + r * law, m_bits + law)
        if system := cert["system"]:
            n, weights = cert["nodes"], [edge["weight"] for edge in system["edges"]]
            size, entries = self._bits(weights, "system"), (len(weights) + 2 * n) * len(inner) // 4
            self._charge("system", 3 * entries, size + law, size + law)
            growth += law + self._bits([w for _, _, w in checker.matrix(system, n)], "system")
            start = self._bits(list(chain(*system["outputs"], *system["runs"])), "system")
            self._run("system", entries * len(cert["samples"]), growth, start, count)
            if system["eigenvalues"]:
                self(checker.without_agents(cert) | {"field": None})  # the field is charged once
        self._roots(cert["factors"], degree, len(cert["samples"]))

    def _charge(self, field: str, products: int, bits_a: int, bits_b: int) -> None:
        self._work += (
            products * self._width * (_OVERHEAD + (bits_a // _WORD + 1) * (bits_b // _WORD + 1))
        )
        if self._work > MOST_WORK:
            raise LimitError(f"{field} would take too long to check; {self._advice}")

    def _bits(self, numbers: Sequence[checker.Number], field: str) -> int:
        """About the length of the values over their least common denominator."""
        values = [term for x in numbers for term in checker.terms(x)]
        longest = max((k.bit_length() for x in values for k in x.as_integer_ratio()), default=0)
        d = 1
        for denominator in sorted({x.denominator for x in values}):
            before, d = d, lcm(d, denominator)
            growth = d.bit_length() - before.bit_length()
            self._charge(field, 1, len(values) * growth, longest + _STORED)
            self._charge(field, 2, d.bit_length(), denominator.bit_length())
        excess = (x.numerator.bit_length() - x.denominator.bit_length() for x in values)
        return d.bit_length() + max([0, *excess]) + self._modulus

    def _run(self, field: str, entries: int, growth: int, start: int, count: int) -> int:
        """Charge for stepping a matrix, and return the length of its last output."""
        mean = start + count * growth // 2
        self._charge(field, count * entries, mean, max(growth, start))
        self._charge(field, count, mean, mean)
        self._charge(field, entries, mean, _STORED)
        return 2 * mean

    def _roots(self, factors: list[Any], degree: int, channels: int) -> None:
        product, discs = 0, []
        for factor in factors:
            n, size = len(factor["polynomial"]), self._bits(factor["polynomial"], "factors")
            order = min(max(factor["orders"]), degree)
            product += order * size
            self._charge("factors", order * n * degree * (channels + 1), product, size)
            for root in factor["roots"]:
                disc = self._bits(list(root.values()), "factors")
                self._charge("factors", 12 * n, size + n * disc, disc)
                discs += root.values()
        size = self._bits(discs, "factors")
        self._charge("factors", 3 * (len(discs) // 3) ** 2, size, size)
