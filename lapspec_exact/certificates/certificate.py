"""Certificates: making one, and handing one to `checker`, which uses nothing of this package."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpq_poly

from lapspec_exact.algebra.numbers.fields.field import joined, require_rational
from lapspec_exact.certificates import checker, workload
from lapspec_exact.certificates.coq.export import coq_source
from lapspec_exact.certificates.discs import isolated_factors
from lapspec_exact.estimation.estimate import estimate
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.models.discrete import Discrete, checked_model
from lapspec_exact.models.model import Model
from lapspec_exact.models.spectrum import LogarithmicSpectrum
from lapspec_exact.network.system import System
from lapspec_exact.samples import Sample, Samples
from lapspec_exact.support import progress
from lapspec_exact.support.displayed import Displayed
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.files import StrPath, read_bytes, write_atomically
from lapspec_exact.support.notes import option
from lapspec_exact.verification.verify import Verification, verify

_IRRATIONAL = "irrational, and the checker has only rational arithmetic"


@dataclass(frozen=True, repr=False)
class Certificate:
    """An answer with all that is needed to check it. `text` is the JSON file.

    >>> import lapspec_exact as lx
    >>> certificate = lx.certify([0, 1, 1, 2, 3], nodes=3)
    >>> certificate, certificate.as_dict()["polynomial"]
    (<Certificate: claims proved, rank 2, from 5 values>, ['-1', '-1', '1'])
    """

    text: str

    def as_dict(self) -> dict[str, Any]:
        """A new copy of the certificate as JSON data."""
        return dict(json.loads(self.text))

    def write(self, path: StrPath) -> None:
        """Save the certificate, atomically."""
        write_atomically(path, self.text)

    def coq(self) -> str:
        """One file for ``coqc``: the general theorems, then this certificate as a theorem.

        Raises:
            InputError: with the code ``no_coq``, for agents, for samples in continuous time, and
                for a certificate that the checker rejects.

        >>> import lapspec_exact as lx
        >>> lx.certify([0, 1, 1, 2, 3], nodes=3).coq().splitlines()[-1]
        'Print Assumptions certificate.'
        """
        verdict = check_certificate(self, limited=False)
        if not verdict.ok:
            raise InputError(f"no Coq file for a false certificate: {verdict.failure}", "no_coq")
        return coq_source(self.text.encode())

    def __repr__(self) -> str:
        data = self.as_dict()
        rank, count = len(data["polynomial"]) - 1, len(data["samples"])
        return f"<Certificate: claims {data['status']}, rank {rank}, from {count} values>"


@dataclass(frozen=True, repr=False)
class CertificateCheck(Displayed):
    """The checker's verdict.

    Attributes:
        failure: None, or the field that does not hold, and why.
        findings: lines labelled ``established``, ``real root``, ``complex root``, ``assumed`` or
            ``not shown``. A rejected certificate has none.

    >>> import lapspec_exact as lx
    >>> forged = lx.certify([0, 1, 1, 2, 3], nodes=3).as_dict() | {"nodes": 4}
    >>> lx.check_certificate(forged)
    <CertificateCheck: rejected: status: by the n + r rule it is consistent>
    """

    failure: str | None
    findings: tuple[tuple[str, str], ...]

    @property
    def ok(self) -> bool:
        """Whether the certificate proves what it claims."""
        return self.failure is None

    def as_dict(self) -> dict[str, object]:
        """The verdict as JSON data, as ``lapspec check --json`` prints it."""
        findings = [{"kind": kind, "text": text} for kind, text in self.findings]
        return {"ok": self.ok, "failure": self.failure, "findings": findings}

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        return checker.text([("REJECTED", self.failure)] if self.failure else list(self.findings))

    def __repr__(self) -> str:
        return f"<CertificateCheck: {'ok' if self.ok else f'rejected: {self.failure}'}>"


def certify(
    source: object, model: Model | None = None, nodes: int | None = None, *, exact: bool = False
) -> Certificate:
    """A certificate of what `estimate` finds in samples, or of what `verify` finds for a system.

    Args:
        source: rational samples, with the other arguments as for `estimate`. Or a `System` or a
            `Verification`, alone; the certificate then holds the network too.

    Raises:
        InputError: if the answer cannot be certified. The code is ``no_certificate``, or
            ``irrational`` over a number field.

    >>> import networkx as nx, lapspec_exact as lx
    >>> lx.certify(lx.System(nx.cycle_graph(12), lx.Continuous(), observe=[0, 1, 3]))
    <Certificate: claims proved, rank 7, from 24 values>
    """
    if isinstance(source, System | Verification):
        if model is not None or nodes is not None:
            raise InputError("a system has its own model and size; give certify nothing else")
        if isinstance(source, Verification):
            return of_verification(source)
        _refuse_irrational(source)
        _refuse_beyond_format(source.model, source.channels)  # before the slow part
        return of_verification(verify(source))
    if isinstance(source, Estimate):
        raise InputError("give certify the samples, and not the estimate made from them")
    samples = Samples.of(source, exact=exact)
    _refuse_beyond_format(checked_model(model), len(samples.channels))
    _refuse_rounded(samples)
    return of_estimate(estimate(samples, model, nodes, exact=exact), samples)


def check_certificate(
    certificate: Certificate | Mapping[str, Any] | StrPath, *, limited: bool = True
) -> CertificateCheck:
    """Run the stand-alone checker on a certificate, on its JSON data, or on a file.

    Args:
        limited: refuse a certificate that would take minutes to check.

    Returns:
        The verdict. A false certificate is rejected there, and raises nothing.

    Raises:
        InputError: naming the field, if the certificate is malformed or too big.

    >>> import lapspec_exact as lx
    >>> verdict = lx.check_certificate(lx.certify([1, 2, 4], nodes=2))
    >>> verdict.ok, dict(verdict.findings)["real root"]
    (True, '2 +/- 0, order 1')
    """
    return verdict_on(contents(certificate, limited), limited)


def verdict_on(data: bytes, limited: bool) -> CertificateCheck:
    progress.report("checking the certificate")
    try:
        findings = checker.check(data, workload.Workload(data)) if limited else checker.check(data)
    except checker.Malformed as error:
        raise InputError(str(error)) from None
    except checker.Refuted as error:
        return CertificateCheck(str(error), ())
    return CertificateCheck(None, tuple(findings))


def contents(certificate: object, limited: bool) -> bytes:
    if isinstance(certificate, Certificate):
        return certificate.text.encode()
    if isinstance(certificate, str | os.PathLike):
        return read_bytes(certificate, workload.MOST_BYTES + 1 if limited else -1)
    if not isinstance(certificate, Mapping):
        raise InputError(f"expected a certificate, its data or a path, not {quoted(certificate)}")
    try:
        return json.dumps(dict(certificate)).encode()
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"the certificate is not JSON data: {error}") from None


def _refusal(reason: str) -> InputError:
    return InputError(f"no certificate: {reason}", "no_certificate")


def _refuse_beyond_format(model: Model, channels: int) -> None:
    if channels > 1:
        raise _refusal(
            f"it can hold one channel, not {channels}; certify each output and run on its own"
        )
    if model.agent and model.agent.coupling:
        raise _refusal("the checker knows no coupling matrix but the identity")


def _refuse_rounded(samples: Samples) -> None:
    """An answer lifted from digits can be `proved`, but not in the checker's arithmetic."""
    if samples.are_rounded:
        advice = f"if these are exact, use {option('exact', True)}"
        raise _refusal(f"rounded samples obey no exact recurrence; {advice}")


def of_estimate(found: Estimate, samples: Samples) -> Certificate:
    """The certificate of an estimate, given the samples that it was made from."""
    if found.status == "undetermined":
        raise _refusal("the samples do not determine an answer")
    _refuse_beyond_format(found.model, len(samples.channels))
    _refuse_rounded(samples)
    require_rational(joined([found.number_field, found.model.own_field]), "a certificate")
    model, y = found.model, samples.exact()[0]
    if not all(isinstance(sample, fmpq) for sample in y):
        raise _refusal(f"the samples are {_IRRATIONAL}; certify the system, by its derivatives")
    if isinstance(model, Discrete):
        return _assemble(found, found.flint_polynomial, "discrete", model, y)
    run = model.observation.usable(len(y))
    gains = model.observation.gains(len(y))[run.start : run.stop]
    rational = all(isinstance(gain, fmpq) for gain in gains)
    if not rational or not isinstance(found.spectrum, LogarithmicSpectrum):
        raise _refusal(f"the agent's own output is {_IRRATIONAL}")
    more = {"gains": _texts(gains), "moments": _texts(model.moments(y))} if model.agent else {}
    p = found.spectrum.modes.denominator
    return _assemble(found, p, "continuous", Discrete(), y[run.start : run.stop], **more)


def of_verification(report: Verification) -> Certificate:
    """The certificate of a system. In continuous time its derivatives stand for the samples."""
    if not report.ok:
        failures = (f"it is not so that {claim}" for claim, holds in report.checks if not holds)
        raise _refusal(str(report.aliasing or next(failures)))
    system, found = report.system, report.estimate
    _refuse_irrational(system)
    _refuse_beyond_format(system.model, system.channels)
    kind, model = "derivatives", Discrete(system.model.agent)
    if isinstance(system.model, Discrete):
        kind, model = "discrete", system.model
    edges = system.network.adjacency.entries()
    network = {
        "matrix": system.matrix,
        "edges": [{"from": i, "to": j, "weight": str(weight)} for i, j, weight in edges],
        "c": _texts(system.realization.c),
        "x0": _texts(system.realization.x0),
    }
    y = system.model.dynamics(system.realization).moments(model.samples_for(2 * system.nodes))
    return _assemble(found, found.flint_polynomial, kind, model, y, system=network)


def _refuse_irrational(system: System) -> None:
    require_rational(joined([system.number_field, system.network.adjacency.field]), "a certificate")
    if system.matrix == "normalized":
        raise _refusal("the format has no normalized matrix; use the walk matrix")


def _assemble(
    found: Estimate,
    p: fmpq_poly | None,
    kind: str,
    model: Discrete,
    samples: Sequence[Sample],
    **more: object,
) -> Certificate:
    """`model` is the discrete one that takes `samples` to moments. `more` overrides fields."""
    if p is None:
        raise _refusal(f"the polynomial is {_IRRATIONAL}")
    if found.nodes is not None and found.nodes >= 10**18:
        raise _refusal("the bound on the nodes must be below 10^18")
    fields = {
        "format": checker.FORMAT,
        "version": checker.VERSION,
        "kind": kind,
        "step": None if model.step is None else str(-model.scale_and_shift[0]),
        "agent": model.agent and model.agent.as_dict(),
        "gains": None,
        "nodes": found.nodes,
        "status": found.status,
        "polynomial": _texts(p.coeffs()),
        "factors": isolated_factors(p),
        "system": None,
        "samples": _texts(samples),
        "moments": _texts(model.moments(samples)) if model.agent else None,
        **more,
    }
    lines = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in fields.items()]
    return Certificate("{\n" + ",\n".join(lines) + "\n}\n")


def _texts(values: Iterable[Sample]) -> list[str]:
    return list(map(str, values))
