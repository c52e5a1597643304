"""A document as terminal text, Markdown, HTML or LaTeX. Each has its own way to keep text text."""

import html as entities
import re
import textwrap
import unicodedata
from collections.abc import Callable, Iterable
from math import ceil

from lapspec_exact.display import terminal
from lapspec_exact.display.document import (
    SYMBOLS,
    Block,
    Equation,
    Fields,
    Heading,
    Inline,
    Label,
    Math,
    Matrix,
    Paragraph,
    Table,
    math,
)
from lapspec_exact.display.terminal import printable
from lapspec_exact.support.errors import InputError
from lapspec_exact.support.notes import option

# Characters of terminal text in a line of a formula. As many fit a page and a notebook cell.
_LINE = 84
# The characters across a LaTeX page, those between two columns, and the lines of a table that fit.
_PAGE_WIDTH, _COLUMN_GAP, _PAGE_LINES = 96, 3, 36

_LATEX_PAGE = r"""\documentclass[10pt]{article}
\usepackage[margin=2.2cm]{geometry}
\usepackage{amsmath}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.6em}
\setlength{\emergencystretch}{4em}
\begin{document}

BODY

\end{document}"""
_HTML_FRAME = '<div style="border-left:3px solid #999;padding-left:1em">\nBODY\n</div>'
_LEFT = 'style="text-align:left;vertical-align:baseline;padding:0.25em 0.6em"'
_IN_PROSE = {"“": "``", "”": "''", "’": "'", "′": "$'$", "<": "$<$", ">": "$>$", "|": "$|$"}
_IN_PROSE |= {"%": r"\%", "#": r"\#", "&": r"\&", "$": r"\$", "{": r"\{", "}": r"\}"}
# The mathematics in a plain sentence: a lone letter with a script, such as m_k or e^(-λτ), or a
# minus sign. It can hold nothing that TeX would obey.
_LETTERS = "A-Za-z0-9αβγδεκλμνπτχωΣΠ"
_FORMULA = re.compile(
    rf"((?:(?<![A-Za-z0-9_])[{_LETTERS}]|(?<=\)))[_^]"
    rf"(?:\([-+ ,{_LETTERS}]*\)|[{_LETTERS}](?![A-Za-z0-9_]))|(?<![^ (])-(?=[ 0-9]))"
)
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def render(blocks: Iterable[Block], language: str, table: bool = False) -> str:
    """A document in ``text``, ``markdown``, ``html``, ``latex`` or ``latex body``.

    HTML is a fragment whose formulas are left for MathJax. LaTeX needs amsmath, and is ASCII
    whatever the labels are. A table or a list of fields with no rows is left out. With `table`,
    there are only the tables, with no page around them.
    """
    written, template = _LANGUAGES[language]
    body = ""
    if table:
        template, blocks = "BODY", [b for b in blocks if isinstance(b, Table) and b.rows]
        if not blocks:
            raise InputError(f"this report has no table; leave out {option('table', True)}")
    for block in blocks:
        if isinstance(block, Table | Fields) and not block.rows:
            continue
        close = language == "text" and isinstance(block, Heading) and block.level == 3
        body += written(block) + ("\n" if close else "\n\n")
    return template.replace("BODY", body.rstrip("\n"))


def _drawn(piece: Math | Matrix) -> list[str]:
    """The rows of a piece on a terminal."""
    if isinstance(piece, Math):
        return [piece.text]
    widths = [max(len(entry.text) for entry in column) for column in zip(*piece.rows, strict=True)]
    rows = ["  ".join(e.text.rjust(w) for e, w in zip(r, widths, strict=True)) for r in piece.rows]
    if len(rows) == 1:
        return [f"[ {rows[0]} ]"]
    sides = ["⎡⎤", *["⎢⎥"] * (len(rows) - 2), "⎣⎦"]
    return [f"{side[0]} {row} {side[1]}" for row, side in zip(rows, sides, strict=True)]


def _lines(equation: Equation) -> list[list[Math | Matrix]]:
    lines: list[list[Math | Matrix]] = []
    room = 0
    for piece in equation.pieces:
        width = len(_drawn(piece)[0]) + 1
        if width > room:
            lines.append([])
            room = _LINE
        lines[-1].append(piece)
        room -= width
    return lines


def _side_by_side(pieces: list[Math | Matrix], indent: int) -> str:
    columns = list(map(_drawn, pieces))
    height = max(map(len, columns))
    for rows in columns:
        blank, missing = [" " * len(rows[0])], height - len(rows)
        rows[:] = blank * (missing // 2) + rows + blank * (missing - missing // 2)
    return "\n".join((" " * indent + " ".join(row)).rstrip() for row in zip(*columns, strict=True))


def _formula(equation: Equation) -> str:
    lines = [" ".join(piece.tex for piece in line).strip() for line in _lines(equation)]
    if len(lines) == 1:
        return lines[0]
    return r"\begin{aligned} & " + r" \\ & \quad ".join(lines) + r" \end{aligned}"


def _text_inline(part: Inline) -> str:
    return printable(part if isinstance(part, str) else part.text)


def _text_block(block: Block) -> str:
    match block:
        case Heading(title, 3):
            return printable(title)
        case Heading(title, level):
            rule = "=" if level == 1 else "-"
            return f"{title}\n{rule * len(title)}"
        case Paragraph(parts):
            glued = (  # so that no line breaks inside a formula
                p.text.replace(" ", "\0") if isinstance(p, Math) else _text_inline(p) for p in parts
            )
            filled = textwrap.fill("".join(glued), _LINE + 4, break_on_hyphens=False)
            return filled.replace("\0", " ")
        case Equation():
            return "\n".join(_side_by_side(p, 8 if i else 4) for i, p in enumerate(_lines(block)))
        case Table(header, rows):
            head, *body = ([_text_inline(cell) for cell in row] for row in (header, *rows))
            return textwrap.indent(terminal.table(head, body), " " * block.indent)
        case Fields(entries, indent, wrapped):
            return "\n".join(
                terminal.labelled(label, _text_inline(entry), indent, wrapped)
                for label, entry in entries
            )


def _code(content: str) -> str:
    """MathJax skips a code element, and Markdown finds nothing to act on in entities."""
    return f"<code>{re.sub(r'[!-/:-@[-`{-~]', lambda m: f'&#{ord(m[0])};', content)}</code>"


def _without_math(content: str, escape: Callable[[str], str]) -> str:
    pieces = re.split(r"([$\\]+)", printable(content))
    return "".join(_code(piece) if i % 2 else escape(piece) for i, piece in enumerate(pieces))


def _markdown_inline(part: Inline) -> str:
    if isinstance(part, Math):
        return f"${part.tex.strip()}$"
    if isinstance(part, str):
        return _without_math(part, lambda s: re.sub(r"[`*_[\]|~#]", r"\\\g<0>", _escaped(s)))
    content = printable(part.text)
    return f"`{content}`" if re.fullmatch(r"[^`|$\\]+", content) else _code(content)


def _markdown_block(block: Block) -> str:
    match block:
        case Heading(title, level):
            return f"{'#' * level} {_markdown_inline(title)}"
        case Paragraph(parts):
            return "".join(map(_markdown_inline, parts))
        case Equation():
            return f"$$\n{_formula(block)}\n$$"
        case Table(header, rows):
            head, *body = ([_markdown_inline(cell) for cell in row] for row in (header, *rows))
            return "\n".join(f"| {' | '.join(r)} |" for r in (head, ["---"] * len(head), *body))
        case Fields(entries):
            return "\n".join(_markdown_field(label, entry) for label, entry in entries)


def _markdown_field(label: str, entry: Inline) -> str:
    """An entry never starts its item, where ``1.`` or ``-`` would open a list."""
    name = f"**{_markdown_inline(label.strip())}**" if label else "&emsp;"
    return f"- {name} {_markdown_inline(entry)}"


def _escaped(content: str) -> str:
    return entities.escape(content, quote=False)


def _html_inline(part: Inline) -> str:
    if isinstance(part, Math):
        return f"${_escaped(part.tex.strip())}$"
    return _without_math(part, _escaped) if isinstance(part, str) else _code(printable(part.text))


def _html_cell(cell: Inline) -> str:
    if not isinstance(cell, Math):
        return _html_inline(cell)
    decimal = re.fullmatch(r" ?((?:≈|± )?-?[\d.]+)(?:e([-+]?\d+))?", cell.text)
    if decimal:  # needs no MathJax
        power = f"·10<sup>{int(decimal[2])}</sup>" if decimal[2] else ""
        return (decimal[1] + power).replace("-", "−").replace("≈", "≈&nbsp;")
    # Static viewers break a formula to fit a cell that is still empty, but never a matrix.
    return rf"$\begin{{matrix}}{_escaped(cell.tex.strip())}\end{{matrix}}$"


def _html_row(cells: Iterable[Inline], tag: str) -> str:
    inner = (f"<{tag} {_LEFT}>{_html_cell(cell)}</{tag}>" for cell in cells)
    return f"<tr>{''.join(inner)}</tr>"


def _html_block(block: Block) -> str:
    match block:
        case Heading(title, level):
            return f"<h{level + 2}>{_html_inline(title)}</h{level + 2}>"
        case Paragraph(parts):
            return f"<p>{''.join(map(_html_inline, parts))}</p>"
        case Equation():
            return f"<div>$${_escaped(_formula(block))}$$</div>"
        case Table(header, rows):
            head, body = _html_row(header, "th"), "\n".join(_html_row(row, "td") for row in rows)
            return f"<table><thead>{head}</thead><tbody>\n{body}\n</tbody></table>"
        case Fields(entries):
            line = f"<tr><th nowrap {_LEFT}>{{}}</th><td {_LEFT}>{{}}</td></tr>"
            lines = (line.format(*map(_html_inline, entry)) for entry in entries)
            return "\n".join(["<table>", *lines, "</table>"])


def _latex_character(c: str, typewriter: bool) -> str:
    if c in _IN_PROSE and not typewriter:
        return _IN_PROSE[c]
    if c.isascii():
        if c in '#$%&\\^_{}~<>|"' or (typewriter and c in "`'-"):
            # Only the typewriter font has all of ASCII. A backtick is at 18 there, a quote at 13.
            code = {"`": 18, "'": 13}.get(c, ord(c))
            return rf"\texttt{{\char{code}}}"
        return f"{{{c}}}" if c in "[*`" else c  # after \\, a bracket or a star would be an argument
    if c in SYMBOLS:
        return rf"\ensuremath{{{{}}{SYMBOLS[c]}{{}}}}"
    base, *marks = list(unicodedata.normalize("NFD", c))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[}}U+{ord(c):04X}]"


def _latex_inline(part: Inline) -> str:
    if isinstance(part, Math):
        return f"${part.tex.strip()}$"
    if isinstance(part, Label):
        return rf"\texttt{{{_latex_text(part.text, typewriter=True)}}}"
    pieces = (
        f"${math(piece.replace('(', '{').replace(')', '}')).tex}$" if i % 2 else _latex_text(piece)
        for i, piece in enumerate(_FORMULA.split(part))
    )
    return "".join(pieces).replace("--", "-{}-")


def _latex_text(text: str, typewriter: bool = False) -> str:
    return "".join(_latex_character(c, typewriter) for c in printable(text))


def _latex_block(block: Block) -> str:
    match block:
        case Heading(title, level):
            return rf"\{'sub' * (level - 1)}section*{{{_latex_inline(title)}}}"
        case Paragraph(parts):
            return "".join(map(_latex_inline, parts))
        case Equation():
            return f"\\[\n{_formula(block)}\n\\]"
        case Table():
            return _latex_table(block)
        case Fields(entries):
            begin = r"\begin{list}{}{\leftmargin=7.5em \labelwidth=7em \itemsep=0pt \parsep=1pt}"
            items = (
                rf"\item[\textbf{{{_latex_inline(label)}}}\hfill] {_latex_inline(entry)}"
                for label, entry in entries
            )
            return "\n".join([begin + r"\raggedright", *items, r"\end{list}"])


def _latex_table(table: Table) -> str:
    """The widest columns wrap until the table fits the page, and a long table is cut into parts."""
    rows = (table.header, *table.rows)
    lengths = [max(len(_text_inline(c)) for c in column) for column in zip(*rows, strict=True)]
    widest = min(max(lengths), _PAGE_WIDTH)
    while widest > 1 and sum(min(n, widest) + _COLUMN_GAP for n in lengths) > _PAGE_WIDTH:
        widest -= 1

    def cell(part: Inline, length: int) -> str:
        if length <= widest:
            return _latex_inline(part)
        width = rf"{widest / _PAGE_WIDTH:.2f}\linewidth"
        return rf"\parbox[t]{{{width}}}{{\raggedright {_latex_inline(part)}\strut}}"

    head, *body = (" & ".join(map(cell, row, lengths)) + r" \\[2pt]" for row in rows)
    begin = rf"\begin{{center}}\begin{{tabular}}{{{'l' * len(lengths)}}}"
    rule, end = r"\hline\noalign{\vskip 3pt}", r"\end{tabular}\end{center}"
    count = max(_PAGE_LINES // ceil(max(lengths) / widest), 1)
    pages = ([begin, head, rule, *body[i : i + count], end] for i in range(0, len(body), count))
    return "\n".join(line for page in pages for line in page)


_LANGUAGES = {
    "text": (_text_block, "BODY"),
    "markdown": (_markdown_block, "BODY"),
    "html": (_html_block, _HTML_FRAME),
    "latex": (_latex_block, _LATEX_PAGE),
    "latex body": (_latex_block, "BODY"),
}
