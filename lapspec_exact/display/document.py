"""A small document tree, written once and rendered as text, Markdown, HTML or LaTeX.

A string in the tree is always plain text. Only `Math` holds markup, and none of it is a user's.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

SYMBOLS = {
    **{"α": r"\alpha", "β": r"\beta", "γ": r"\gamma", "δ": r"\delta", "ε": r"\varepsilon"},
    **{"κ": r"\kappa", "λ": r"\lambda", "μ": r"\mu", "ν": r"\nu", "π": r"\pi", "τ": r"\tau"},
    **{"χ": r"\chi", "ω": r"\omega", "Σ": r"\sum", "Π": r"\prod", "⊗": r"\otimes"},
    **{"·": r"\cdot", "×": r"\times", "±": r"\pm", "≈": r"\approx", "≠": r"\neq"},
    **{"≤": r"\leq", "≥": r"\geq", "→": r"\to", "…": r"\dots", "ẋ": r"\dot{x}"},
    **{"⋯": r"\cdots", "⋮": r"\vdots", "⋱": r"\ddots", "Γ": r"\Gamma", "‖": r"\Vert"},
    **{"ᵀ": r"^{\top}", "ᵏ": "^{k}", "ʲ": "^{j}", "⁺": "^{+}", "₀": "_{0}", "₂": "_{2}"},
    **{"²": "^{2}", "³": "^{3}", "¹": "^{1}", "⁻": "^{-}", "₁": "_{1}", "√": r"\surd"},
}


@dataclass(frozen=True)
class Math:
    """A formula as a terminal and as TeX write it. It is `rounded` if it is not the exact value."""

    text: str
    tex: str
    rounded: bool = False

    def __add__(self, other: Math) -> Math:
        return Math(self.text + other.text, self.tex + other.tex, self.rounded or other.rounded)


@dataclass(frozen=True)
class Label:
    """A user's own text, which is set apart in a typewriter face."""

    text: str


@dataclass(frozen=True)
class Matrix:
    rows: tuple[tuple[Math, ...], ...]

    @property
    def rounded(self) -> bool:
        return any(entry.rounded for row in self.rows for entry in row)

    @property
    def tex(self) -> str:
        # Stacked fractions need room between the rows.
        gap = r" \\[2pt] " if any("frac" in e.tex for row in self.rows for e in row) else r" \\ "
        body = gap.join(" & ".join(entry.tex for entry in row) for row in self.rows)
        return rf"\left[\begin{{array}}{{{'r' * len(self.rows[0])}}} {body} \end{{array}}\right]"


Inline = str | Math | Label


@dataclass(frozen=True)
class Heading:
    """Level 3 is a report's first line: on a terminal it has no rule, and no gap below."""

    text: str
    level: int = 2


@dataclass(frozen=True)
class Paragraph:
    parts: tuple[Inline, ...]


@dataclass(frozen=True)
class Equation:
    """A displayed formula. A line may break between any two of its pieces."""

    pieces: tuple[Math | Matrix, ...]


@dataclass(frozen=True)
class Table:
    header: tuple[Inline, ...]
    rows: tuple[tuple[Inline, ...], ...]
    indent: int = 0


Field = tuple[str, Inline]


@dataclass(frozen=True)
class Fields:
    """Entries that hang beside their labels. One with an empty label goes on from the last.

    On a terminal they start at column `indent`, and unless `wrapped` each keeps to one line.
    """

    rows: Sequence[Field]
    indent: int = 12
    wrapped: bool = True


Block = Heading | Paragraph | Equation | Table | Fields


def math(source: str) -> Math:
    """A formula from notation such as ``ν_{k-s} cᵀx₀``: TeX's scripts, with Unicode for macros."""
    text = re.sub(r"\{([^{}]*)\}", lambda m: m[1] if m[1].isdigit() else f"({m[1]})", source)
    tex = re.sub(r"\b(log|Im|deg|det)\b", r"\\operatorname{\1}", source)
    tex = tex.replace("C(k, s)", r"\binom{k}{s}")
    tex = "".join(f"{SYMBOLS[c]} " if c in SYMBOLS else c for c in tex)
    return Math(text, re.sub(r" +(?=[_^ ])", "", tex))


def say(*parts: Inline) -> Paragraph:
    """A paragraph of our own prose, in which ``$`` encloses the notation of `math`."""
    inlines: list[Inline] = []
    for part in parts:
        if isinstance(part, str):
            inlines += [math(s) if i % 2 else s for i, s in enumerate(part.split("$")) if s]
        else:
            inlines.append(part)
    return Paragraph(tuple(inlines))


def equation(*pieces: str | Math | Matrix) -> Equation:
    return Equation(tuple(math(piece) if isinstance(piece, str) else piece for piece in pieces))


def table(header: Sequence[Inline], rows: Sequence[Sequence[Inline | int]]) -> Table:
    """A table without the columns that have no entries."""
    kept = [j for j in range(len(header)) if any(row[j] not in ("", "⋮") for row in rows)]
    cells = ([str(c) if isinstance(c, int) else c for c in row] for row in (header, *rows))
    head, *body = (tuple(row[j] for j in kept) for row in cells)
    return Table(head, tuple(body))
