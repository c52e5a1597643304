"""What an estimate and its samples prove about the network."""

from dataclasses import replace

from lapspec_exact.algebra.numbers.approximation import Approximation
from lapspec_exact.estimation.facts.fact import Fact as Fact
from lapspec_exact.estimation.facts.fact import Relation
from lapspec_exact.estimation.facts.spectral import FACTS
from lapspec_exact.estimation.facts.visible import ends, visible_part
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.models.eigenvalue import Guarantee
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.notes import Note, caution

_PLAIN: dict[Relation, Relation] = {"=": "=", "≤": "<=", "≥": ">="}


def network_facts(
    estimate: Estimate, matrix: str | None = None, *, state_bound: object = None
) -> tuple[Fact, ...]:
    """What an estimate shows of an undirected network whose weights are not negative.

    Args:
        matrix: whose eigenvalues these are, by default the matrix of the estimate's model.
        state_bound: a bound on ‖c‖₂·‖x₀‖₂, which for the output of one node is ‖x₀‖₂. With it, or
            if `estimate` was given one, the first fact is an upper bound on the algebraic
            connectivity that is proved whatever the rank, even if the estimate is undetermined.
            Where no such bound can be proved, a warning says why.

    Raises:
        InputError: if that matrix of such a network cannot have these eigenvalues, or the samples
            contradict `state_bound`.

    >>> import networkx as nx, lapspec_exact as lx
    >>> found = lx.verify(lx.System(nx.cycle_graph(6), matrix="laplacian")).estimate
    >>> lx.network_facts(found, "laplacian")
    (<Fact: algebraic connectivity ≤ 1>, <Fact: largest eigenvalue ≥ 4>)
    >>> y = [1.0, 0.567668, 0.509158, 0.501239, 0.500168]
    >>> for fact in lx.network_facts(lx.estimate(y, lx.Continuous()), state_bound=1)[:2]:
    ...     print(fact)
    algebraic connectivity <= 2...
    algebraic connectivity <= 2.000065, if the rank is right
    """
    if not isinstance(estimate, Estimate):
        raise InputError(
            f"expected an Estimate, as from estimate(samples) or verify(system).estimate, not"
            f" {quoted(estimate)}"
        )
    matrix = matrix or estimate.model.default_matrix
    if matrix not in FACTS:
        raise InputError(f"matrix must be one of {', '.join(FACTS)}, not {quoted(matrix)}")
    bound: Fact | Note | None = estimate.connectivity_bound if matrix == "laplacian" else None
    if state_bound is not None:
        from lapspec_exact.estimation.facts.state_bound import connectivity_bound  # loads scipy

        bound = connectivity_bound(estimate, state_bound, matrix)
    if isinstance(bound, Note):
        caution(bound.code, bound)
    proved = [bound] if isinstance(bound, Fact) else []
    try:
        return (*proved, *_from_eigenvalues(estimate, matrix))
    except InputError as error:
        # The shortest model of too few samples may be no network, and the bound needs no model.
        if proved and error.code == "not_undirected" and not estimate.rank_is_proved:
            return tuple(proved)
        raise


def _from_eigenvalues(estimate: Estimate, matrix: str) -> list[Fact]:
    if not estimate.eigenvalues:
        return []
    seen = visible_part(estimate, matrix)
    premise = f"M is the {matrix} matrix of an undirected graph with no negative weights"
    guarantee: Guarantee = "proved" if estimate.rank_is_proved else "if_rank"
    facts = [
        replace(fact, assumptions=(premise, *estimate.assumptions), guarantee=guarantee)
        for fact in FACTS[matrix](seen)
    ]
    if seen.is_exact:
        return facts
    facts.sort(key=lambda fact: fact.name not in ("algebraic connectivity", "spectral gap"))
    return list(map(_allowing_for_errors, facts))


def _allowing_for_errors(fact: Fact) -> Fact:
    """A fact from rounded samples. A bound moves to the safe end of its radius."""
    value = fact.value if isinstance(fact.value, bool) else fact.value.plain()
    if isinstance(value, Approximation):
        if not value.rigorous:
            fact = replace(fact, guarantee="none")
        elif fact.relation != "=":
            low, high = ends(value.shortened(15))
            value = high if fact.relation == "≤" else low
    return replace(fact, relation=_PLAIN[fact.relation], value=value)
