"""The notebooks run, read well as committed, and have exercises that tell right from wrong.

An exercise is a code cell tagged ``exercise`` that ends in ``check(...)``. Its metadata holds a
``wrong_answer``, and the next cell holds the solution.
"""

import ast
import re
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import sympy

import lapspec_exact as lx

nbformat = pytest.importorskip("nbformat")
nbclient = pytest.importorskip("nbclient")

FOLDER = Path(__file__).parents[1] / "notebooks"
NOTEBOOKS = sorted(FOLDER.glob("*.ipynb"))
FORMS = ["numpy.array", "sympy.Matrix"]  # each is applied to the answer before it
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def is_exercise(cell):
    return "exercise" in cell.metadata.get("tags", [])


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def printed(cell):
    return "".join(output.get("text", "") for output in cell.outputs)


def assert_reads_well(notebook):
    for output in outputs(notebook):
        assert output.output_type != "error" and output.get("name") != "stderr", output
        data = {kind: value for kind, value in output.get("data", {}).items() if "text" in kind}
        for text in [output.get("text", ""), *data.values()]:
            assert not re.search(r"Warning|(?<![\w<])/(home|tmp|usr|Users)/|site-packages", text)
            assert not re.search(r"(?<![\d.])\d{20}", text), "a fraction that is too long to read"
    assert any("image/png" in output.get("data", {}) for output in outputs(notebook))


def test_the_course_is_complete_and_linked():
    assert [path.name[0] for path in NOTEBOOKS] == list("01234567")
    for path, following in pairwise(NOTEBOOKS):
        assert f"]({following.name})" in nbformat.read(path, 4).cells[-1].source


@each_notebook
def test_is_committed_as_run_from_top_to_bottom(path):
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert_reads_well(notebook)


@each_notebook
def test_uses_only_public_names(path):
    cells = nbformat.read(path, 4).cells
    source = "\n".join(cell.source for cell in cells)
    assert set(re.findall(r"\blx\.(\w+)", source)) <= set(lx.__all__)
    assert not re.search(r"lapspec_exact\.|from lapspec_exact|\w\._\w", source)


@each_notebook
def test_runs_and_its_exercises_accept_only_right_answers(path):
    notebook, attempts = nbformat.read(path, 4), []
    cells = notebook.cells
    exercises = [(cell, cells[i + 1]) for i, cell in enumerate(cells) if is_exercise(cell)]
    assert len(exercises) >= 3
    for exercise, solution in exercises:
        check = ast.unparse(ast.parse(exercise.source).body[-1])
        [right] = re.findall(r"```python\n(.*?)```", solution.source, re.DOTALL)
        answers = [exercise.metadata.wrong_answer, right]
        for name in re.findall(r"(\w+) = \.\.\.  # (?:a list|a pair|\[)", exercise.source):
            answers += [f"import numpy, sympy\n{name} = {form}({name})" for form in FORMS]
        attempts.append([nbformat.v4.new_code_cell(f"{answer}\n{check}") for answer in answers])
        after = cells.index(solution) + 1
        cells[after:after] = attempts[-1]

    nbclient.execute(notebook, cwd=str(FOLDER), timeout=600)

    assert_reads_well(notebook)
    for (exercise, _), (wrong, *rights) in zip(exercises, attempts, strict=True):
        assert printed(exercise).startswith("Not yet: put your answer"), exercise.source
        assert printed(wrong).startswith("Not yet. Hint"), (wrong.source, printed(wrong))
        for right in rights:
            assert printed(right) == "Right!\n", (right.source, printed(right))


def test_an_answer_that_raises_gets_a_hint(monkeypatch, capsys):
    monkeypatch.syspath_prepend(FOLDER)
    from course import check

    check("three", lambda answer: answer + 1 == 4, hint="use a number.")
    assert re.fullmatch(r"Not yet: .*TypeError.*\nHint: use a number.\n", capsys.readouterr().out)


def test_an_answer_may_come_in_any_container(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    from course import plain

    vector = [Fraction(1, 10), 2]
    row = sympy.Matrix([[sympy.Rational(1, 10), 2]])
    for answer in [(0.1, 2), np.array([0.1, 2]), np.array([[0.1], [2]]), row, row.T]:
        assert plain(answer) == vector
    assert plain(nx.laplacian_matrix(nx.path_graph(2))) == [[1, -1], [-1, 1]]
    assert plain(sympy.Matrix([[3]])) == plain(np.float64(3)) == 3
