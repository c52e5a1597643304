"""The claims about agents and about sampling, and the list of all that a model has."""

from collections.abc import Iterator
from dataclasses import replace

from flint import arb

from lapspec_exact.algebra.matrices import dense
from lapspec_exact.algebra.matrices.sparse import uneven_vector
from lapspec_exact.algebra.numbers.algebraic import X, roots_of
from lapspec_exact.algebra.numbers.fields.reading import scalar_vector
from lapspec_exact.algebra.numbers.number import as_number
from lapspec_exact.algebra.numbers.period import Period
from lapspec_exact.algebra.recurrences.hankel import hankel_rank
from lapspec_exact.algebra.recurrences.realization import Realization
from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.algebra.scalars.rationals import Scalar
from lapspec_exact.estimation.estimate import estimate
from lapspec_exact.estimation.exact.channels import estimate_channels
from lapspec_exact.models.continuous import Continuous
from lapspec_exact.models.discrete import Discrete
from lapspec_exact.models.model import Model
from lapspec_exact.network.aliasing import find_aliasing
from lapspec_exact.network.simulation import simulate
from lapspec_exact.network.system import System
from lapspec_exact.network.truth import possible_poles
from lapspec_exact.support import progress
from lapspec_exact.support.errors import InputError, counted
from lapspec_exact.theorems.claims import check_law, integrator_claims
from lapspec_exact.theorems.subject import Counterexample, Statement, Subject, claim

_EXACT_RANK_NODES = 40  # above this, elimination on a singular Hankel matrix takes seconds
_PROBE_BITS = 128  # ample to tell e^(-λτ) from what a wrong sign or scale gives


def _rows(realization: Realization, count: int) -> Iterator[list[Scalar]]:
    """cᵀ, cᵀM, cᵀM², …."""
    transpose, row = realization.matrix.transpose(), list(realization.c)
    for _ in progress.track(range(count), "stepping every initial state"):
        yield row
        row = transpose.evaluate(X, row)


def _triangular_identity(subject: Subject, model: Model, noun: str) -> str:
    """Both sides obey the characteristic polynomial of the nd by nd matrix, so nd terms suffice."""
    assert model.agent is not None
    check_law(subject, model)
    n, d = subject.n, model.agent.dimension
    count, beta = n * d, [[x] for x in scalar_vector(model.agent.beta, "beta")]
    N = [[row[s] for s in range(count)] for row in map(model.agent.observation.row, range(count))]
    formula = "the triangular system" if model.is_coupled else "the binomial formula"
    for network in subject.networks(subject.witness):
        expected = dense.product(N, list(_rows(network.affine(*model.scale_and_shift), count)))
        for k, row in enumerate(_rows(model.dynamics(network), count)):
            outputs = dense.product([row[j * d : j * d + d] for j in range(n)], beta)  # of e_j ⊗ β
            for j, ([found], wanted) in enumerate(zip(outputs, expected[k], strict=True)):
                if found != wanted:
                    text = f"{noun} {k} is {found}, but {formula} gives {wanted}"
                    raise Counterexample(text, subject.unit(j))
    return f"as row vectors against the {count}-dimensional system for k < {count}, hence for all k"


@claim(
    "Theorem 2",
    "From every x₀⊗β, discrete agents give y_k = {formula}, which fixes the moments."
    " Theorem 3 applies with the rank of the moments, not of the outputs.{with_a_step}",
    rests_on=("Theorem 1",),
)
def _discrete_agents(subject: Subject) -> str:
    model = Discrete(subject.model.agent) if subject.model.tau else subject.model
    identity = _triangular_identity(subject, model, "output")
    n, r, channels = subject.n, subject.rank, []
    count, delay = model.samples_for(2 * n), model.samples_for(0)
    for network in subject.networks(subject.witness):
        channels.append(model.dynamics(network).moments(count))
        try:
            solved = model.moments(channels[-1])[: 2 * n]
        except InputError as refusal:
            raise Counterexample(f"true outputs are refused: {refusal}", network.x0) from None
        if solved != network.affine(*model.scale_and_shift).moments(2 * n):
            text = "solving the triangular system does not give the moments"
            raise Counterexample(text, network.x0)
    at_witness = f"at the witness {count} outputs give back the {2 * n} moments"
    if model.is_coupled:
        return f"the formula holds {identity}; {at_witness}"
    text = f"the formula holds {identity}; ν_{delay} is the first ν that is not 0, and {at_witness}"
    # The paper has one output, and γᵀβ ≠ 0.
    comparable = len(channels) == 1 and delay == 0 and n * subject.field.degree <= _EXACT_RANK_NODES
    if comparable and (rank := hankel_rank(channels, n)) != r:
        text += f". As printed it fails there: the outputs have Hankel rank {rank}, not {r}"
    return text


def _derivatives(subject: Subject) -> str:
    return _triangular_identity(subject, Continuous(agent=subject.model.agent), "derivative")


@claim(
    "continuous agents",
    "From every x₀⊗β, continuous agents give y(t) = ν(t)·cᵀe^(-Mt)x₀, so the moments come by"
    " division by ν(kτ), not from Theorem 4's system.",
    rests_on=("Theorem 1",),
)
def _continuous_agents(subject: Subject) -> str:
    return f"the k-th derivatives at t = 0 agree with Leibniz's rule {_derivatives(subject)}"


@claim(
    "continuous agents",
    "From every x₀⊗β, the derivatives at t = 0 of continuous agents obey Theorem 4's system with"
    " -M for M, so the signal fixes the moments.",
    rests_on=("Theorem 2",),
)
def _coupled_continuous_agents(subject: Subject) -> str:
    return f"the formula holds for the k-th derivatives {_derivatives(subject)}"


@claim(
    "poles",
    "From every initial state, each pole s of the output lies on the curve det(sI - A ∓ λΓ) = 0 for"
    " a root λ of p. So an eigenvalue that the poles force is a root of p.",
    rests_on=("recurrence",),
)
def _poles(subject: Subject) -> str:
    model, n, q = subject.model.for_derivatives, subject.n, subject.poles
    check_law(subject, subject.model)
    if possible_poles(model, subject.p) % q:
        raise Counterexample("the output has a pole that no root of p gives")
    state = tuple(uneven_vector(n * model.state_size))
    count = model.samples_for(2 * n)
    channels = [model.dynamics(network).moments(count) for network in subject.networks(state)]
    found = estimate_channels(channels, [""] * len(channels), model, n)
    if not set(roots_of(subject.p)).issuperset(found.eigenvalues):
        raise Counterexample("a value that is called certain is no root of p", state)
    return (
        f"the outputs of the whole system obey a recurrence of order {q.degree()} whose roots all"
        " lie on that curve; at a trial state they force"
        f" {counted(len(found.eigenvalues), 'eigenvalue')} and leave"
        f" {counted(len(found.candidates), 'candidate')}"
    )


def _checked_period(sampled: Model) -> Period:
    """τ, after a check that the simulator takes λ to e^(-λτ) and the estimator takes it back."""
    tau = sampled.tau
    assert tau is not None
    rate, model = 1 / tau.scale, Continuous(tau)  # so that e^(-λτ) is of modest size for any τ
    samples = simulate(System([[rate]], model, matrix="adjacency", x0=[1]))
    mode = as_number(samples[1])
    with precision(_PROBE_BITS):
        stated = (-arb(rate) * tau.ball()).exp()
    if mode is None or not mode.enclosure(_PROBE_BITS).real.overlaps(stated):
        raise Counterexample(f"λ = {rate} alone is not sampled as e^(-λτ)")
    if estimate(samples, model, 1).eigenvalues != (as_number(rate),):
        raise Counterexample(f"λ = {rate} alone is not recovered from e^(-λτ)")
    return tau


@claim(
    "sampling",
    "Distinct λ have distinct modes z = e^(-λτ), and λ = -log(z)/τ. So whatever is proved above"
    " holds for the samples too.",
    rests_on=("recurrence", "almost surely"),
)
def _sampling(subject: Subject) -> str:
    model, tau = subject.model, _checked_period(subject.model)
    check_law(subject, model)
    if aliasing := find_aliasing(subject.p, tau):
        raise Counterexample(str(aliasing), subject.witness)
    text = f"every root of p has |Im λ|·τ < π at τ = {tau.exact}"
    if model.agent is None:
        return text
    run = model.observation.usable(model.samples_for(2 * subject.n))
    return f"{text}; ν(kτ) is not 0 for the {len(run)} samples from k = {run.start}"


@claim(
    "sampling",
    "From every such state, distinct poles s of the output have distinct modes e^(sτ). So the"
    " samples fix the signal, and with it its derivatives.",
)
def _coupled_sampling(subject: Subject) -> str:
    model, tau = subject.model, _checked_period(subject.model)
    if find_aliasing(subject.poles, tau):
        # The states x₀ ⊗ β may not excite that pole. By linearity, some e_j does if any state does.
        for j in range(subject.n * model.state_size):
            state = subject.unit(j, model.state_size)
            for network in subject.networks(state):
                if aliasing := find_aliasing(model.dynamics(network).transfer().denominator, tau):
                    raise Counterexample(str(replace(aliasing, is_pole=True)), state)
    return f"every pole that some x₀ shows has |Im s|·τ < π at τ = {tau.exact}"


def statements(subject: Subject) -> list[Statement]:
    """The claims about a subject, each after its premises."""
    model, chosen = subject.model, integrator_claims(subject)
    if not model.gives_moments:
        chosen.append(_poles)
    elif model.agent is not None:
        chosen += [
            _discrete_agents,
            _coupled_continuous_agents if model.is_coupled else _continuous_agents,
        ]
    if model.tau is not None:
        of_poles = _coupled_sampling._replace(premises=(chosen[-1].name,))
        chosen.append(of_poles if model.observation.name == "signal" else _sampling)
    blanks = {"formula": "Σ C(k,s)·ν_(k-s)·m_s", "fewest": "", "with_a_step": ""}
    if len(subject.outputs) == 1:  # several outputs may need fewer moments each
        blanks["fewest"] = (
            " With nothing known of M, to recover all the roots of p takes at least"
            f" {counted(2 * subject.rank, 'moment')}."
        )
    if model.is_coupled:
        blanks["formula"] = "Σ N_(k,s)·m_s, where γᵀ(A + λΓ)ᵏβ = Σ N_(k,s)·λ^s"
    if model.step is not None:
        blanks["with_a_step"] = " With a step, read I - εM for M, and 1 - ελ for λ."
    return [statement._replace(text=statement.text.format_map(blanks)) for statement in chosen]
