"""The playground, worked with a mouse and keys. Its numbers must be the command line's.

WebAssembly has 32-bit words, so this also runs the package on its smaller primes.
"""

import json
import re
import shlex
from fractions import Fraction

import pytest

from lapspec_exact.cli.app import run

pytestmark = pytest.mark.browser

RING = "nodes=12&edges=" + ",".join(f"{i}-{(i + 1) % 12}" for i in range(12))
PATH = "nodes=3&edges=0-1,1-2"


class Playground:
    def __init__(self, page, address):
        self.page, self.address = page, address

    def open(self, link, stage="done"):
        """Only the first call loads the page."""
        self.page.goto(f"{self.address}playground/index.html#{link}")
        self.page.evaluate("new Promise(resolve => setTimeout(resolve))")
        self.wait(stage)

    def wait(self, stage="done"):
        self.page.locator("body:is([data-stage=done], [data-stage=refused])").wait_for()
        assert self.page.get_attribute("body", "data-stage") == stage, self.text("#status")

    def text(self, selector):
        return self.page.locator(selector).inner_text()

    def drawn(self, kind):
        """The numbers in the tooltips of one kind of mark."""
        titles = self.page.locator(f"path.{kind} title").all_text_contents()
        return [complex(t.partition("≈")[2].replace(" ", "").replace("i", "j")) for t in titles]

    def outcomes(self):
        return self.page.locator("#report thead + tbody td:nth-child(2)").all_inner_texts()

    def node(self, i):
        return self.page.get_by_role("button", name=f"node {i}", exact=True)

    def type(self, label, text, stage="done"):
        self.page.get_by_label(label, exact=True).fill(text)
        self.page.keyboard.press("Enter")
        self.wait(stage)


@pytest.fixture(scope="module")
def shared(watched, address):
    """One tab for all the tests, since Python takes some seconds to load."""
    with watched() as page:
        yield Playground(page, address)


@pytest.fixture
def ground(shared):
    shared.page.set_viewport_size({"width": 1440, "height": 900})
    shared.open(PATH)
    shared.page.get_by_label("observe", exact=True).check()
    return shared


@pytest.fixture
def lapspec(capsys):
    def printed(*words):
        assert run(words) == 0
        return capsys.readouterr().out

    return printed


def numbers(values):
    points = [complex(Fraction(value["re"]), Fraction(value["im"])) for value in values]
    return pytest.approx(points, rel=1e-14, abs=0)


@pytest.mark.parametrize(
    ("link", "command"),
    [
        (
            f"{RING}&observe=0,2,4&time=continuous&digits=7",
            "cycle:12 --observe 0,2,4 --time continuous",
        ),
        ("nodes=7&edges=0-1,1-2,2-3,3-4,4-5,5-6", "path:7"),
        ("nodes=5&edges=0-1,1-2,2-3,3-4,4-0&directed=1", "cycle:5 --directed"),
        (
            f"{PATH}&x0=1,0,-1&time=continuous&tau=log(2)",
            "path:3 --x0 1,0,-1 --time continuous --tau log(2)",
        ),
        (f"{PATH}&x0=sqrt(2),1,0&matrix=adjacency", "path:3 --x0 sqrt(2),1,0 --matrix adjacency"),
    ],
    ids=["ring", "path", "directed", "unexcited", "irrational"],
)
def test_shows_what_the_command_line_prints(link, command, ground, lapspec, photograph, request):
    ground.open(link)
    photograph(ground.page, f"playground_{request.node.callspec.id}")
    report = json.loads(lapspec("explain", *command.split(), "--json"))
    samples = json.loads(lapspec("simulate", *command.split(), "--digits", "25", "--json"))

    assert ground.drawn("sample") == [float(y) for y in samples["samples"]]
    assert ground.drawn("exact") == numbers(report["estimate"]["eigenvalues"])
    assert ground.drawn("hidden") == numbers(report["hidden"])
    causes = [outcome for outcome in ground.outcomes() if outcome != "found"]
    assert causes == [f"hidden: {value['cause']}" for value in report["hidden"]]
    assert ground.text("#ranks-note").endswith(f" {report['estimate']['rank']}.")
    typeset = ground.page.locator("#derivation .katex-display annotation").all_text_contents()
    assert typeset == re.findall(r"\$\$\n(.*)\n\$\$", report["markdown"])
    assert "$" not in ground.text("#results")
    offered = shlex.split(ground.text("#command"))[1:]
    assert json.loads(lapspec(*offered, "--json"))["estimate"] == report["estimate"]


def test_the_sliders(ground):
    ground.open(f"{PATH}&time=continuous&tau=1/2&x0=1,0,0")
    assert ground.drawn("float64") == pytest.approx([0, 1, 3], abs=1e-9)
    ground.page.get_by_label("Digits").fill("6")
    ground.wait()
    assert ground.drawn("float64") == pytest.approx([0, 1, 3], abs=1e-2)
    assert ground.drawn("float64") != pytest.approx([0, 1, 3], abs=1e-8)
    assert ground.drawn("exact") == [0, 1, 3]
    for _ in range(3):  # quicker than Python answers
        ground.page.get_by_label("Samples", exact=True).press("ArrowLeft")
    ground.wait()
    assert "undetermined from 3 samples" in ground.text("#report")


def test_every_example_has_an_answer(ground):
    menu = ground.page.get_by_label("Example")
    ranks = {}
    for name in menu.locator("option:enabled").all_text_contents():
        menu.select_option(label=name)
        ground.wait()
        assert "proved" in ground.text("#report")
        ranks[name] = ground.text("#ranks-note")
    assert ranks["A rank that stalls"].startswith("The ranks are 1, 1, 3, 4. At a ring")


def test_a_graph_is_drawn_with_the_mouse_and_kept_in_the_link(ground):
    page = ground.page
    ground.open("nodes=2&edges=0-1&matrix=laplacian")
    page.get_by_label("draw", exact=True).check()
    page.locator("#network").click(position={"x": 40, "y": 140})
    for i in (1, 2, 2, 0):
        ground.node(i).click()
    ground.wait()
    assert ground.drawn("exact") == [0, 3]  # a triangle
    ground.node(0).click()
    ground.node(2).click()
    page.get_by_label("observe", exact=True).check()
    ground.node(1).click()
    ground.node(0).click()
    ground.node(2).drag_to(page.locator("#network"), target_position={"x": 300, "y": 140})
    ground.wait()
    assert ground.outcomes() == ["found", "hidden: unobservable", "found"]  # a path's middle

    link, before = page.url.partition("#")[2], page.locator("main").inner_html()
    assert re.search(r"at=50,7,50,69,8\d,\d+$", link)  # node 2 is now on the right
    ground.open(PATH)
    ground.open(link)
    assert page.locator("main").inner_html() == before

    page.get_by_label("remove").check()
    ground.node(0).click()
    ground.wait()
    assert ground.drawn("exact") == [0, 2]


def test_a_graph_is_drawn_with_the_keyboard_alone(ground):
    ground.open("nodes=2&edges=0-1&matrix=laplacian")
    ground.page.get_by_label("Example").focus()
    keys = "Tab ArrowRight Tab Tab Tab Enter"  # choose to draw, and add a node
    keys += " Shift+Tab Enter Shift+Tab Space ArrowUp"  # join it to node 1, which then moves
    for key in keys.split():
        ground.page.keyboard.press(key)
    ground.wait()
    assert ground.drawn("exact") == [0, 1, 3] and "at=50,7,50,67" in ground.page.url
    for key in ["Shift+Tab", "Shift+Tab", "ArrowLeft", "Tab", "Enter", "Tab", "Enter"]:
        ground.page.keyboard.press(key)  # observe node 1 in place of node 0
    ground.wait()
    assert ground.drawn("exact") == [0, 3]


def test_bad_input_is_named_and_stays_text(ground):
    markup = "<b>$x$</b>"
    for label, text, reason in [
        ("Start x₀", f"1,2,{markup}", markup),
        ("Start x₀", "1,2", "3"),
        ("Edges", markup, markup),
        ("Edges", "0-99", "from 0 to 15"),
    ]:
        ground.type(label, text, "refused")
        assert reason in ground.text("#status") and not ground.page.locator("#results").is_visible()
    for link, reason in [
        (f"{PATH}&time={markup}", markup),
        ("nodes=1000000", "from 1 to 16"),
        (f"{PATH}&time=continuous&tau=-1", "tau"),
        (f"{PATH}&observe=", "at least one node"),
    ]:
        ground.open(link, "refused")
        assert reason in ground.text("#status")
    ground.node(0).click()
    ground.wait()
    assert ground.drawn("exact") == [-1, 0, 1]


def test_fits_a_narrow_screen(ground, photograph):
    ground.page.set_viewport_size({"width": 360, "height": 740})
    ground.open(f"{RING}&observe=0,2,4&digits=5")
    assert ground.page.evaluate("document.documentElement.scrollWidth") <= 360
    assert ground.node(0).bounding_box()["width"] >= 40
    photograph(ground.page, "playground_narrow")


def test_a_finger_drags_a_node(browser, address):
    with browser.new_context(viewport={"width": 360, "height": 740}, has_touch=True) as phone:
        page = phone.new_page()
        page.goto(f"{address}playground/index.html#nodes=1&observe=&at=50,60")  # needs no Python
        box, screen = page.locator(".node").bounding_box(), phone.new_cdp_session(page)
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        for kind, up in [("touchStart", 0), ("touchMove", 30), ("touchMove", 130)]:
            touch = {"type": kind, "touchPoints": [{"x": x, "y": y - up}]}
            screen.send("Input.dispatchTouchEvent", touch)
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        page.wait_for_url(re.compile(r"observe=&.*at=50,(19|20|21)$"))
