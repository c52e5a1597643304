"""The standard vectors, made when first asked for, and the choice of a part of them."""

from collections.abc import Collection, Iterable, Sequence
from functools import cache
from itertools import chain, product, starmap

from lapspec_exact.grading.catalogue import SUITES, cases
from lapspec_exact.grading.flags import FLAGS
from lapspec_exact.grading.tolerance import MOST_SPARE_DECONVOLVED
from lapspec_exact.grading.vector import MODELS, Vector, model_name
from lapspec_exact.support import limits, progress
from lapspec_exact.support.errors import InputError, LimitError, counted, quoted
from lapspec_exact.support.notes import Note, option, unused

Names = str | Iterable[str] | None

# Every sample is worked out exactly, so the time grows with their number.
MOST_SPARE = 10_000


def vectors(models: Names = None, skip: Names = None, *, suite: Names = None) -> tuple[Vector, ...]:
    """The standard golden vectors, in the order of their ids. They are the same on every machine.

    Args:
        models: keep only these of ``discrete``, ``discrete-agents``, ``continuous`` and
            ``continuous-agents``.
        skip: leave out the cases with any of these flags, such as ``jordan`` or ``step``.
        suite: ``basic``, the default, has one rational output and no coupling. The others are
            ``channels``, ``coupled``, ``algebraic`` and ``all``.

    Raises:
        InputError: for an unknown model, flag or suite.

    With pytest, decorate ``def test_golden(vector): vector.check(my_estimator)`` with
    ``@pytest.mark.parametrize("vector", lx.vectors(), ids=str)``.

    >>> import lapspec_exact as lx
    >>> {vector.model for vector in lx.vectors("continuous-agents")}
    {'continuous-agents'}
    """
    return _selected(None, models, skip, suite)


def choose(
    given: Iterable[Vector] | None, models: Names = None, skip: Names = None, suite: Names = None
) -> tuple[Vector, ...]:
    """The same among a user's vectors, if any are `given`. An empty choice is refused."""
    if given is not None:
        if suite:
            unused("suite", "with vectors of your own")
        given = list(given) if isinstance(given, Iterable) else [given]
        if not all(isinstance(vector, Vector) for vector in given):
            raise InputError("vectors must be Vector objects; read_vectors reads a directory")
    if chosen := _selected(given, models, skip, suite):
        return chosen
    filters = " and ".join(option(name) for name, x in (("models", models), ("skip", skip)) if x)
    raise InputError(f"no case is selected{filters and ' by '}{filters}", "no_case")


def lengthened(among: Sequence[Vector], spare: int, notes: list[Note]) -> tuple[Vector, ...]:
    """Each vector with `spare` more samples. Those that cannot have them are left to `notes`."""
    if spare > MOST_SPARE:
        raise LimitError(f"{option('spare')} can be at most {MOST_SPARE:,}, not {quoted(spare)}")
    longer = []
    for vector in progress.track(among, "lengthening the vectors"):
        if vector.system.model.observation.name == "binomial" and spare > MOST_SPARE_DECONVOLVED:
            continue
        try:
            with progress.listening(None):
                longer.append(vector.with_spare(spare))
        except InputError as error:
            if error.code != "overflow":
                raise
    if len(longer) < len(among):
        why = "their samples overflow, or their agents' binomial system is too long"
        rest = counted(len(among) - len(longer), "case")
        notes.append(Note("too_long", f"left out at this length: {rest}, because {why}"))
    return tuple(longer)


def _selected(
    among: Iterable[Vector] | None, models: Names, skip: Names, suite: Names
) -> tuple[Vector, ...]:
    wanted, unwanted = _names(models, MODELS, "model") or MODELS, set(_names(skip, FLAGS, "flag"))
    if among is None:
        suites = _names(suite, [*SUITES, "all"], "suite") or ["basic"]
        parts = product(SUITES if "all" in suites else suites, wanted)
        among = sorted(chain(*starmap(_standard, parts)), key=str)
    distinct = {vector.id: vector for vector in among}.values()
    return tuple(v for v in distinct if v.model in wanted and unwanted.isdisjoint(v.flags))


@cache
def _standard(suite: str, model: str) -> tuple[Vector, ...]:
    made = []
    with limits.Limits():  # the defaults, whatever the caller's are
        mine = [case for case in cases(suite) if model_name(case.system.model) == model]
        for name, system, slack in progress.track(mine, f"making {model} vectors"):
            with progress.listening(None):
                made.append(Vector.from_system(system, system.nodes + slack, name))
    return tuple(made)


def _names(names: Names, known: Collection[str], what: str) -> list[str]:
    listed = list(map(str.strip, names.split(","))) if isinstance(names, str) else list(names or ())
    for name in listed:
        if name not in known:
            raise InputError(f"there is no {what} {quoted(name)}; choose from {', '.join(known)}")
    return listed
