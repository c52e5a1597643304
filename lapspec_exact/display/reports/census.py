"""A census: the totals, the ranks, the survey, and how to rerun the first failures."""

from collections.abc import Iterator

from lapspec_exact.censuses.result import Census
from lapspec_exact.display.document import (
    Block,
    Field,
    Fields,
    Heading,
    Inline,
    Label,
    Paragraph,
    table,
)
from lapspec_exact.display.parts import model_cell
from lapspec_exact.display.reports import Detail, document
from lapspec_exact.support.errors import counted, quoted
from lapspec_exact.support.notes import option

_MOST_KEYS = 20


@document.register(Census)
def census_document(result: Census, detail: Detail) -> Iterator[Block]:
    settings = result.settings
    x0 = settings.x0 if isinstance(settings.x0, str) else f"({', '.join(settings.x0)})"
    seed = f" (seed {settings.seed})" if x0 == "random" else ""
    observers = "each node in turn" if settings.observe == "each" else "the sum of all nodes"
    if settings.sensors:
        how = "each node a channel" if settings.observe == "each" else "added up"
        observers = f"every set of {counted(settings.sensors, 'node')}, {how}"
    yield Heading(str(result), level=3)
    yield Paragraph(
        (
            f"{settings.matrix}; ",
            model_cell(settings.model),
            f"; observing {observers}; x0 {x0}{seed}",
        )
    )
    ranks = [[str(rank), f"{n:,}", _share(n, result.cases)] for rank, n in result.ranks.items()]
    yield table(["rank", "cases", "share"], ranks)
    yield table(["survey", "count", "of", "share"], list(_survey(result)))
    tallies = result.tallies.most_common()
    rows: list[list[Inline]] = [
        [Label(quoted(k, 60)), f"{n:,}", _share(n, result.cases)] for k, n in tallies[:_MOST_KEYS]
    ]
    yield table(["tally", "cases", "share"], rows)
    if len(tallies) > _MOST_KEYS:
        yield Paragraph((f"These are the commonest of {len(tallies):,} keys.",))
    if settings.claim is not None:
        yield from _claim(result)
    failures: list[Field] = []
    for failure in result.first_failures:
        failures += [("failed:", failure.reason), ("", Label(failure.command))]
    more = result.failures - len(result.first_failures)
    if more > 0:
        failures.append(("", f"and {more:,} more; {option('out')} records them all"))
    yield Fields(failures, indent=2, wrapped=False)


def _claim(result: Census) -> Iterator[Block]:
    verdict = "holds in every case"
    if result.refutations:
        verdict = f"is false in {counted(result.refutations, 'case')}; these are the smallest"
    elif result.failures:
        verdict = "was not tried on the cases that failed, and holds in the others"
    yield Paragraph(("The claim ", Label(str(result.settings.claim)), f" {verdict}."))
    rows: list[list[Inline | int]] = [
        [Label(case.graph6), case.system.nodes, case.system.edges, str(case.observe)]
        for case in result.counterexamples
    ]
    yield table(["graph6", "nodes", "edges", "observer"], rows)


def _share(part: int, whole: int) -> str:
    """Only none and all are shown as 0 and 100."""
    text = f"{100 * part / whole:.2f}%"
    if part in (0, whole):
        return text
    return {"0.00%": "<0.01%", "100.00%": ">99.99%"}.get(text, text)


def _survey(result: Census) -> Iterator[list[str]]:
    survey = result.survey
    if survey is None:
        return
    for name, part, whole in [
        ("observers that see every distinct eigenvalue", survey.full_observers, result.cases),
        ("graphs with such an observer", survey.graphs_with_full_observer, result.graphs),
        ("the paper's stopping rule fails from this x0", survey.rule_failures, result.cases),
        ("it fails from a unit state", survey.unit_failures, survey.unit_states),
    ]:
        if part is not None and whole:
            yield [name, f"{part:,}", f"{whole:,}", _share(part, whole)]
