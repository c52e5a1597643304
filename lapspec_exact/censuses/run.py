"""`census`: batches of graphs go out to the workers, and their records come back in order."""

from collections.abc import Callable, Generator, Hashable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from typing import Any

from lapspec_exact.algebra.scalars.rationals import whole_number
from lapspec_exact.censuses.cases import examine
from lapspec_exact.censuses.cluster import map_on_cluster
from lapspec_exact.censuses.conjecture import CensusCase, Questions
from lapspec_exact.censuses.processes import available_cores, map_in_processes
from lapspec_exact.censuses.records import open_records, record
from lapspec_exact.censuses.result import Census, Totals
from lapspec_exact.censuses.settings import Settings
from lapspec_exact.censuses.streams import Entry, open_graphs
from lapspec_exact.models.model import Model
from lapspec_exact.support import limits, progress
from lapspec_exact.support.errors import InputError, LapspecError, counted, quoted
from lapspec_exact.support.files import StrPath

# A batch holds graphs until their n³ add up to this, which takes about a tenth of a second.
_BATCH = {"discrete": 40_000, "continuous": 2_000}


# Graphs, and an error that came after them. It keeps its turn, so records do not depend on timing.
_Batch = tuple[list[Entry], LapspecError | None]
# A batch's records, its totals, and the error at which it ended.
_Done = tuple[str, Totals, LapspecError | None]


def census(
    graphs: object,
    model: Model | None = None,
    *,
    matrix: str | None = None,
    observe: str = "each",
    x0: object = "random",
    seed: int = 0,
    survey: bool = False,
    out: StrPath | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
    claim: Callable[[CensusCase], object] | None = None,
    sensors: int | None = None,
    tally: Callable[[CensusCase], Hashable] | None = None,
) -> Census:
    """Simulate, estimate blind and compare with the truth, for many graphs and their observers.

    Args:
        graphs: N for every connected graph of N nodes (above 7 this needs nauty's ``geng``), a
            range of such N, the path of a graph6 or digraph6 file, or an iterable of graphs,
            digraphs or their codes.
        model, matrix, x0, seed: as for `System`, and the same for every graph.
        observe: ``"each"`` node in turn, or the sum of ``"all"``.
        survey: also count the observers that see every eigenvalue, and the failures of the
            paper's stopping rule.
        out: a file for one JSON line a case. If it exists, the census resumes from it.
        jobs: how many processes to use; None for all cores. Where `multiprocessing` does not fork,
            a script that uses several needs the guard ``if __name__ == "__main__"``.
        scheduler: the address of a Dask scheduler, whose workers then take the place of `jobs`.
        claim: your own statement, as a function from a `CensusCase` to True or False.
        sensors: K for a case for every set of K nodes. Each is a channel of its own, or with
            ``observe="all"`` they are added up.
        tally: a function from a `CensusCase` to any key. `Census.tallies` counts the keys.

    Returns:
        A `Census` of totals, which is true if no case failed or refutes the claim.

    Raises:
        InputError: for a bad graph, or an `out` from another census. Earlier records are kept.
            If the claim raises, this has the code ``claim_error``, the `case` and the traceback,
            and likewise ``tally_error``.

    >>> import networkx as nx, lapspec_exact as lx
    >>> lx.census(5)
    <Census: 21 graphs, 105 cases, 0 failures>
    >>> lx.census(nx.nonisomorphic_trees(6), survey=True).survey.full_observers
    26
    >>> lx.census(4, sensors=2, tally=lambda case: case.observable).tallies[True]
    22
    """
    settings = Settings.checked(model, matrix, observe, x0, seed, survey)
    questions = Questions(claim, tally)
    for name, function in questions._asdict().items():
        if function is not None:
            if not callable(function):
                raise InputError(f"{name} must be a function of a case, not {quoted(function)}")
            title: Any = str(getattr(function, "__name__", type(function).__name__))
            settings = replace(settings, **{name: title})
    if sensors is not None:
        settings = replace(settings, sensors=whole_number(sensors, "sensors"))
    jobs = available_cores() if jobs is None else whole_number(jobs, "jobs")
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler):
        raise InputError(f"scheduler must be an address, not {quoted(scheduler)}")
    totals = Totals()
    with ExitStack() as stack:
        entries, total = stack.enter_context(open_graphs(graphs))
        records = None
        if out is not None:
            records = stack.enter_context(open_records(out, settings, questions))
            entries = records.resume(entries, totals, questions)
        work = partial(_work, settings, questions, limits.current(), bool(records))
        batches = _batches(entries, _BATCH[settings.model.time])
        results: Generator[_Done | None, None, None]
        if scheduler is not None:
            results = map_on_cluster(work, batches, scheduler)
        elif jobs > 1:
            results = map_in_processes(work, batches, jobs)
        else:
            results = (work(batch) for batch in batches)
        for done in stack.enter_context(closing(results)):
            lines, more, error = done or ("", Totals(), None)
            if records:
                records.append(lines)
            if error:
                raise error
            totals.extend(more)
            task = f"census, {counted(totals.counts['failures'], 'failure')}: graph"
            progress.report(task, totals.counts["graphs"], total)
    if not totals.counts["cases"]:
        raise InputError(f"no graph has as many as {sensors} nodes, so there is no set of sensors")
    return totals.result(settings)


def _batches(entries: Iterator[Entry], size: int) -> Iterator[_Batch]:
    batch, cost = [], 0
    try:
        for entry in entries:
            batch.append(entry)
            cost += entry.code.nodes**3
            if cost >= size:
                yield batch, None
                batch, cost = [], 0
    except InputError as error:
        yield batch, error
    else:
        yield batch, None


def _work(
    settings: Settings,
    questions: Questions,
    allowed: limits.Limits,
    recording: bool,
    batch: _Batch,
) -> _Done:
    entries, error = batch
    lines, totals = "", Totals()
    with allowed:
        for code, place in entries:
            try:
                cases = examine(code, settings, questions, recording)
            except LapspecError as refusal:
                refusal.args = (f"{place}, {quoted(code.text)}: {refusal}",)
                return lines, totals, refusal
            totals.add_graph(cases)
            if recording:
                lines += "".join(map(record, cases))
    return lines, totals, error
