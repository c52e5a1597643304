"""The graphs that fit some eigenvalues, and whether that list is a proof."""

from collections.abc import Iterator

from lapspec_exact.censuses.identification import STANDARD_ERRORS, Identification
from lapspec_exact.display.document import Block, Fields, Heading, Inline, Label, say, table
from lapspec_exact.display.reports import Detail, document
from lapspec_exact.support.notes import option

_MOST_GRAPHS = 20
_GUARANTEES = {
    "proved": "complete: every other graph is proved not to be the network",
    "if_rank": "complete only if the estimate's rank is right, which is not proved; if it is too"
    " low, the network may be missing",
    "none": f"not proved complete: these have an eigenvalue within {STANDARD_ERRORS} standard"
    " errors of each value, which is no bound",
}


@document.register(Identification)
def identification_document(found: Identification, detail: Detail) -> Iterator[Block]:
    status = _GUARANTEES[found.guarantee]
    if found.complete and len(found) < 2:
        status += ", so it is this one" if found else ", so an assumption is false"
    yield Heading(str(found), level=3)
    values = ", ".join(map(repr, found.estimate.eigenvalues)) or "none"
    yield Fields(
        [("values", values), ("search", status), ("assuming", "; ".join(found.assumptions))]
    )
    rows: list[list[Inline | int]] = [
        [Label(code), graph.size(), " ".join(f"{u}-{v}" for u, v in graph.edges)]
        for code, graph in zip(found.graphs[:_MOST_GRAPHS], found, strict=False)
    ]
    yield table(["graph6", "size", "edges"], rows)
    if len(found) > _MOST_GRAPHS:
        yield say(f"These are the first {_MOST_GRAPHS}; {option('json')} lists them all.")
