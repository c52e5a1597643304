"""The manual as a reader sees it."""

import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

pytestmark = pytest.mark.browser
NOTEBOOKS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))

PROSE = """body => {
    const copy = body.cloneNode(true);
    copy.querySelectorAll(".katex, code, pre").forEach(element => element.remove());
    return copy.textContent;
}"""


def test_every_formula_is_typeset_with_no_other_host(site, address, watched):
    pages = [*site.glob("*.html"), *site.glob("notebooks/*.html")]
    formulas = 0
    with watched() as page:
        for path in pages:
            if path.name not in ("404.html", "search.html"):  # they hold no text of ours
                page.goto(address + path.relative_to(site).as_posix())
                prose = page.get_by_role("main").evaluate(PROSE)
                assert not re.findall(r".*(?:\$|\\[(\[a-z]).*", prose), path.name
                formulas += page.locator(".katex").count()
    assert formulas > 200


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_a_page_with_its_pictures(notebook, address, watched, photograph):
    cells = json.loads(notebook.read_text("utf-8"))["cells"]
    outputs = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    with watched() as page:
        page.goto(f"{address}notebooks/{notebook.stem}.html")
        widths = page.locator(".output img").evaluate_all("all => all.map(i => i.naturalWidth)")
        assert len(widths) == sum("image/png" in data for data in outputs) and min(widths) > 100
        solution = page.locator("details").first
        assert not solution.locator("pre").is_visible()
        solution.locator("summary").click()
        assert solution.locator("pre").is_visible()
        photograph(page, notebook.stem)


def test_the_downloaded_course_has_what_it_imports(site, tmp_path):
    with zipfile.ZipFile(site / "notebooks" / "course.zip") as archive:
        archive.extractall(tmp_path)
    folder = tmp_path / "course" / "notebooks"
    assert sorted(path.name for path in folder.glob("*.ipynb")) == [p.name for p in NOTEBOOKS]
    subprocess.run([sys.executable, "-c", "from course import check"], cwd=folder, check=True)


def test_long_commands_wrap_on_a_narrow_screen(address, watched, photograph):
    with watched() as page:
        page.set_viewport_size({"width": 375, "height": 700})
        page.goto(f"{address}index.html")
        blocks = page.locator(".language-sh pre")
        sizes = blocks.evaluate_all("all => all.map(e => [e.scrollWidth, e.clientWidth])")
        assert sizes and all(needed <= room for needed, room in sizes)
        assert max(map(len, blocks.all_inner_texts())) > 80
        photograph(page, "index_narrow")
