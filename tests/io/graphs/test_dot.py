import shutil
import subprocess
from fractions import Fraction

import pytest

from lapspec_exact.io.graphs import read_graph
from lapspec_exact.support.errors import InputWarning, LimitError
from lapspec_exact.support.limits import Limits

# Each file with its edges as "tail head weight", which Graphviz confirms below.
FILES = {
    "graph { a -- b -- c [weight=0.1]; alone }": "a b 0.1, b c 0.1",
    "/* a */ STRICT Graph G // b\n{\n# c\n a--b[weight=2] b--a[color=red] }": "a b 2",
    "strict digraph { a->b [weight=2]; a->b [weight=3]; b->a }": "a b 3, b a 1",
    "digraph { {a b} -> {c; d -> e} }": "a c 1, a d 1, a e 1, b c 1, b d 1, b e 1, d e 1",
    "digraph { a, b -> c:p:n }": "a c 1, b c 1",
    'digraph { "a" + "b" -> "q\\"r"; "no\\\nde" -> "node" }': 'ab q"r 1, node node 1',
    "digraph { a->b; edge [weight=5]; b->c; { c->d; edge [weight=7] d->e } e->f }": (
        "a b 1, b c 5, c d 5, d e 7, e f 5"
    ),
    "digraph { subgraph s { edge [weight=4] a } z -> subgraph s { b -> c } }": (
        "b c 4, z a 1, z b 1, z c 1"
    ),
    "digraph { subgraph s { a } -> subgraph s { b } }": "a a 1, a b 1, b a 1, b b 1",
    'digraph "x{" { rankdir=LR; node [label="\\N"]; -1 -> 2 [color=<<b>x</b>>][weight=".5";]}': (
        "-1 2 .5"
    ),
}


def edges(listed):
    return {(u, v, Fraction(w)) for u, v, w in map(str.split, listed.split(","))}


@pytest.mark.parametrize("text", FILES)
def test_the_grammar(save, text):
    graph = read_graph(save(text))
    found = {(str(u), str(v), w) for u, v, w in graph.edges(data="weight", default=1)}
    assert (found, graph.is_directed()) == (edges(FILES[text]), "digraph" in text)
    assert ("alone" in graph) == ("alone" in text)


@pytest.mark.skipif(not shutil.which("gvpr"), reason="needs Graphviz")
@pytest.mark.parametrize("text", FILES)
def test_graphviz_reads_the_same(text):
    program = 'E { printf("%s %s %s,", tail.name, head.name, weight == "" ? "1" : weight) }'
    listed = subprocess.check_output(["gvpr", "-q", program], input=text, text=True)
    assert edges(listed.rstrip(",")) == edges(FILES[text])


def test_a_plain_label_names_its_node(save):
    text = 'graph { 0 [label=Ann]; 1 [label="\\N"]; 2 [label=<<i>x</i>>]; 0 -- 1 [label=z] }'
    assert list(read_graph(save(text))) == ["Ann", "1", "2"]


def test_a_parallel_edge_counts_once(save):
    with pytest.warns(InputWarning, match="at line 3 is listed twice"):
        assert read_graph(save("graph {\na -- b\nb -- a }")).size() == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("graph {\n a -> b }", "line 2 has '->' where DOT needs a name"),
        ("graph { 1a -- b }", "'1a'"),
        ("graph { a -- b", "the file ends"),
        ("graph { a } graph { b }", "needs the file to end"),
        ("graph { a [label=<x] }", "never closed"),
    ],
)
def test_a_refusal_names_its_cause(save, refusal, text, cause):
    assert cause in refusal(read_graph, save(text))


def test_a_short_file_cannot_make_endless_edges(save):
    with Limits(nodes=3), pytest.raises(LimitError, match="number of edges"):
        read_graph(save("graph { {a b c} -- {a b c} -- {a b c} }"))
