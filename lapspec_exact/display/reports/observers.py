"""The nodes, ranked by what each one sees alone."""

from collections.abc import Iterator, Sequence

from lapspec_exact.display.cells import decimal
from lapspec_exact.display.document import Block, Field, Fields, Inline, Label, Math, math, table
from lapspec_exact.display.formulas import marked, number, spaced
from lapspec_exact.models.eigenvalue import Eigenvalue
from lapspec_exact.network.observers import Observer, ObserverCover
from lapspec_exact.network.system import System
from lapspec_exact.support.errors import counted
from lapspec_exact.support.notes import option

_MOST_MISSED, _DIGITS = 5, 6


def observers_document(
    system: System, observers: Sequence[Observer], cover: ObserverCover | None, whole_state: bool
) -> Iterator[Block]:
    distinct = counted(observers[0].sees + observers[0].misses, "distinct eigenvalue")
    fields: list[Field] = [
        ("network", system.description),
        ("spectrum", f"{distinct} of the {system.matrix} matrix"),
        ("status", "proved: what each node sees from almost every initial state"),
    ]
    if cover is not None:
        fields.append(("cover", Label(_cover(cover, whole_state))))
        if not whole_state:
            fields.append(("", f"to observe the whole state, add {option('whole_state', True)}"))
    yield Fields(fields)
    jordan = any(o.rank > o.sees for o in observers)
    rows: list[list[Inline | int]] = [
        [Label(str(o.node)), o.sees, o.misses, o.rank if jordan else "", _missed(o)]
        for o in observers
    ]
    yield table(["node", "sees", "misses", "rank", "missed"], rows)


def _cover(found: ObserverCover, whole_state: bool) -> str:
    aim = "observe{} the whole state" if whole_state else "see{} every distinct eigenvalue"
    aim = aim.format("s") if len(found) == 1 else "together " + aim.format("")
    text = f"{', '.join(map(str, found))} {aim}"
    if found.minimal:
        return f"{text}; proved smallest"
    return f"{text}; a greedy choice, not proved smallest (at least {found.at_least} are needed)"


def _missed(observer: Observer) -> Inline:
    shown = [_brief(value) for value in observer.missed[:_MOST_MISSED]]
    if observer.misses > _MOST_MISSED:
        shown.append(math("…"))
    return spaced(shown, ", ") if shown else ""


def _brief(value: Eigenvalue) -> Math:
    if value.rational is not None:
        return marked(number(value))
    return math("≈") + decimal(value, _DIGITS)
