"""Labels stay text in every language, LaTeX compiles, and Jupyter gets mathematics."""

import re
import shutil
import subprocess
import sys
from html.parser import HTMLParser

import networkx as nx
import pytest
import sympy
from flint import fmpq
from markdown_it import MarkdownIt
from matplotlib.figure import Figure
from terminal import lapspec, refusal

import lapspec_exact as lx
from lapspec_exact.display.document import Paragraph
from lapspec_exact.display.formulas import from_sympy
from lapspec_exact.display.render import render
from lapspec_exact.models.model import Stepped

LABELS = ["a_b", "<b>", "[red]", "$x", "y$", r"\input{x}", "`a|b`", "%#&~^", "*'--\"", "&lt;"]
ODD = lx.System(nx.star_graph(LABELS), observe=LABELS[:5])
needs_latex = pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs TeX and poppler"
)


class Page(HTMLParser):
    """The tags of a page, the text of its code elements, and all that MathJax would search."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.code, self.prose, self._inside = set(), [], "", False
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self._inside = tag == "code"

    def handle_endtag(self, tag):
        self._inside = False

    def handle_data(self, data):
        if self._inside:
            self.code.append(data)
        else:
            self.prose += data


def from_markdown(text):
    return MarkdownIt("commonmark").enable("table").render(text)


def reports():
    system = lx.System(nx.cycle_graph(5), lx.Continuous(agent=lx.Agent([[1]], [1], [1])))
    return [
        system,
        system.model,
        system.model.agent,
        lx.Discrete(step="1/3"),
        lx.verify(ODD),
        lx.estimate([1, 1, 1, 2]),
        lx.estimate([1, 0, -1, 0, 1]),
        lx.estimate([1, 3, 4, 11], lx.Continuous()),
        lx.estimate([4, 3, "5/2", "9/4"], lx.Continuous("1/3")),
        lx.estimate([1.0, 0.567668, 0.509158, 0.501239, 0.500168], lx.Continuous()),
        lx.precision(system),
        lx.prove(system),
        lx.prove(nx.path_graph(3, create_using=nx.DiGraph), matrix="laplacian"),
        lx.census(3, survey=True),
        lx.check_certificate(lx.certify([1, 2, 4], nodes=2)),
        lx.grade(lambda request: [], [lx.Vector.from_system(system)]),
        *lx.errata(),
    ]


def test_labels_are_text_in_the_terminal():
    assert all(label in lx.explain(ODD).text() for label in LABELS)
    text = lx.explain(lx.System(nx.Graph([("\x1b[31m", "a\nb")]))).text()
    assert "\x1b" not in text and r"\x1b[31m" in text and r"a\nb" in text


@pytest.mark.parametrize(
    "html",
    [
        lambda: ODD._repr_html_(),
        lambda: lx.explain(ODD)._repr_html_(),
        lambda: from_markdown(lx.explain(ODD).markdown()),
    ],
    ids=["system", "derivation", "markdown"],
)
def test_labels_are_text_in_html(html):
    page = Page(html())
    assert set(page.code) == set(LABELS)
    assert not page.tags & {"b", "a"}
    assert r"\input" not in page.prose and page.prose.count("$") % 2 == 0


def test_a_message_that_quotes_a_user_opens_no_formula_and_no_tag():
    message = [Paragraph(("<b>$x$ \\(y\\) *z* [a](b)",))]
    for html in (render(message, "html"), from_markdown(render(message, "markdown"))):
        page = Page(html)
        assert page.tags <= {"div", "p", "code"}
        assert page.prose.strip() == "<b>x (y) *z* [a](b)"


def compiled(source, folder):
    (folder / "page.tex").write_text(source, "ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
    log = subprocess.run(command, cwd=folder, capture_output=True, errors="replace")
    assert log.returncode == 0, log.stdout[-1500:]
    assert not re.findall(r"Overfull.*|LaTeX Warning.*", log.stdout)
    return subprocess.check_output(["pdftotext", "page.pdf", "-"], cwd=folder, encoding="utf-8")


@needs_latex
def test_labels_are_text_in_latex(tmp_path):
    text = compiled(lx.explain(ODD).latex(), tmp_path)
    assert [label for label in LABELS if label not in text.replace("␣", " ")] == []


@needs_latex
@pytest.mark.parametrize(
    "system",
    [
        lx.System(nx.Graph([("é", "名"), ("名", "λ₀ᵀᵀ"), ("é", "\0\n" + "long" * 30)])),
        lx.System(nx.barabasi_albert_graph(40, 2, seed=1), lx.Discrete(step="1/9")),
        lx.System(
            nx.path_graph(13), lx.Continuous(agent=lx.Agent([[0, 1], [0, 0]], [-2, 1], [1, 0]))
        ),
        lx.System(nx.cycle_graph(7, create_using=nx.DiGraph), lx.Continuous("log(2)")),
        lx.System(nx.cycle_graph(3, create_using=nx.DiGraph), lx.Continuous(4)),
        lx.System(nx.star_graph(20), lx.Discrete(lx.Agent([[1, 1], [0, 1]], [0, 1], [1, 0]))),
    ],
    ids=["unicode", "large", "agents", "complex", "aliased", "hidden"],
)
def test_latex_compiles_and_fits_the_page(system, tmp_path):
    assert "The verdict" in compiled(lx.explain(system).latex(), tmp_path)


@needs_latex
def test_the_latex_of_every_report_compiles(tmp_path):
    numbers = lx.estimate([1, 0, -1, 0, 1]).eigenvalues + lx.estimate([0, 1, 1, 2]).weights
    body = "\n\n".join(value._repr_latex_() for value in [*reports(), *numbers])
    empty = render([], "latex")
    assert "proved" in compiled(empty.replace(r"\end{", body + "\n\\end{"), tmp_path)


@needs_latex
def test_a_wide_table_wraps_and_a_flag_keeps_its_hyphens(tmp_path):
    report = lx.verify(lx.System(nx.cycle_graph(7, create_using=nx.DiGraph), lx.Continuous()))
    assert "algebraic of degree 6" in compiled(report.latex(weights=True), tmp_path)
    assert "--json" in compiled(render([Paragraph(("--json",))], "latex"), tmp_path)


def test_latex_sets_mathematics_and_no_python():
    graph = nx.Graph([("hub", "a"), ("a", "b", {"weight": 2}), ("b", "c"), ("c", "d")])
    proof = lx.prove(graph, outputs=["hub", "b"], matrix="laplacian")
    symbols = lx.prove(
        nx.Graph([(0, 1, {"weight": sympy.Symbol("w1")}), (1, 2)]), matrix="laplacian"
    )
    for report in (proof, symbols, lx.verify(proof.system), lx.census(3, survey=True, jobs=1)):
        assert not re.findall(r"Discrete|\\char|\*\*|sqrt\(", report.latex())
    assert r"x_{\text{hub}}" in proof.latex() and r"\lambda^{2}" in proof.latex()
    assert "node hub" in proof.text() and "x[hub]" in proof.text()
    assert "w_{1}" in symbols.latex()
    printed = lapspec("estimate", "-", "--latex", stdin="1\nsqrt(2)\n2\n").out
    assert r"Q\left(\sqrt{2}\right)" in printed and "Discrete" not in printed


@needs_latex
def test_labels_and_symbols_that_tex_would_obey_stay_text_in_a_proof(tmp_path):
    proof = lx.prove(nx.path_graph([r"\input{x}", "$y"]))
    symbols = lx.prove(nx.Graph([(0, 1, {"weight": sympy.Symbol("a_b_c")})]), matrix="laplacian")
    assert r"x[\input{x}]" in compiled(proof.latex(), tmp_path)
    assert "a_b_c" in compiled(symbols.latex(), tmp_path)


@pytest.mark.parametrize(
    "text, tex",
    [
        ("-3*x**2/2 + 1/3", r"-\frac{3 x^{2}}{2} + \frac{1}{3}"),
        ("2*2**(1/3)", r"2 \cdot 2^{\frac{1}{3}}"),
        ("sqrt(2 - sqrt(2))*I/2", r"\frac{\sqrt{2 - \sqrt{2}} i}{2}"),
        ("2*cos(pi/7)", r"2 \cos \left(\frac{\pi }{7}\right)"),
        ("(x - 1)**2 * (x + 1)", r"\left(x - 1\right)^{2} \cdot \left(x + 1\right)"),
    ],
)
def test_closed_forms_are_typeset(text, tex):
    assert from_sympy(text).tex == tex


def test_a_model_with_another_law_has_every_report():
    system = lx.System(nx.path_graph(3), Stepped((fmpq(1, 4), fmpq(3, 4))), x0=[1, 2, 4])
    for report in (system, lx.verify(system), lx.prove(system), lx.explain(system)):
        assert r"x[k+1] = (aM + bI)x[k]" in report.latex() and r"b = \frac{3}{4}" in report.latex()
    assert "λ = (z - b)/a" in lx.explain(system).text()
    assert lx.plot(system, Figure().subplots(1, 3))[2].get_title().endswith("3 of 3 recovered")


def test_the_table_comes_alone():
    table = lapspec("verify", "path:3", "--latex", "--table").out
    assert table == lx.verify(lx.System(nx.path_graph(3))).latex(table=True) + "\n"
    assert table.startswith(r"\begin{center}\begin{tabular}") and "status" not in table
    assert lapspec("prove", "path:3", "--markdown", "--table").out.startswith("| eigenvalue λ |")
    assert "no table" in refusal("errata", "--table")
    assert "choose one" in lapspec("verify", "path:3", "--json", "--table").err


def test_every_report_has_its_own_display_and_a_short_repr():
    for value in reports():
        assert len(repr(value)) < 200
        assert repr(value) not in Page(value._repr_html_()).prose


def test_a_polynomial_has_stacked_fractions():
    found = lx.estimate([0, 1, "3/2", "31/12"])  # y(k+2) = 3/2·y(k+1) + 1/3·y(k)
    assert r"$x^{2} - \frac{3 x}{2} - \frac{1}{3}$" in found.markdown()


def test_an_eigenvalue_is_a_formula():
    small, _ = lx.estimate([0, 1, 1, 2]).eigenvalues
    digits = sympy.N((1 - sympy.sqrt(5)) / 2, 15)
    assert (
        small._repr_latex_()
        == rf"$\displaystyle \frac{{1}}{{2}} - \frac{{\sqrt{{5}}}}{{2}} \approx {digits}$"
    )
    assert small._repr_html_() is None  # so that Jupyter takes the LaTeX


def test_a_radius_is_shown_and_holds_the_true_value():
    found = lx.estimate([1.0, 0.567668, 0.509158, 0.501239, 0.500168], lx.Continuous())
    formula = found.eigenvalues[1]._repr_latex_().strip("$").removeprefix(r"\displaystyle")
    shown = re.search(r"\{\}([\d.]+).*within \}(.*?)\\text\{ if the rank is right", formula)
    centre = float(shown[1])
    radius = float(re.sub(r" \\cdot 10\^\{(.*?)\}", r"e\1", shown[2]))
    assert abs(centre - 2) <= radius < 0.01


def test_a_result_loads_no_display_code_until_it_is_shown():
    script = "import sys, lapspec_exact as lx; lx.estimate([1, 2]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert "lapspec_exact.display" not in loaded and "matplotlib" not in loaded
