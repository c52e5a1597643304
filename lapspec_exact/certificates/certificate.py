"""Certificates: making one, and handing one to `checker`, which uses nothing of this package."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lapspec_exact.certificates import checker, claims, workload
from lapspec_exact.certificates.coq.export import coq_source
from lapspec_exact.certificates.writing import certificate_text
from lapspec_exact.estimation.estimate import estimate
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.models.model import Model
from lapspec_exact.network.system import System
from lapspec_exact.samples import Samples
from lapspec_exact.support import progress
from lapspec_exact.support.displayed import Displayed
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.files import StrPath, read_bytes, write_atomically
from lapspec_exact.theorems.prove import Proof
from lapspec_exact.verification.verify import Verification, verify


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
            InputError: with the code ``no_coq``, if the certificate holds irrational numbers, or
                if the checker rejects it.

        >>> import lapspec_exact as lx
        >>> lx.certify([0, 1, 1, 2, 3], nodes=3).coq().splitlines()[-1]
        'Print Assumptions certificate.'
        """
        verdict = check_certificate(self, limited=False)
        if not verdict.ok:
            raise InputError(f"no Coq file for a false certificate: {verdict.failure}", "no_coq")
        return coq_source(self.text.encode())

    def __repr__(self) -> str:
        data = checker.load(self.text.encode())
        rank, count = len(data["polynomial"]) - 1, sum(map(len, data["samples"]))
        return f"<Certificate: claims {data['status']}, rank {rank}, from {count} values>"


@dataclass(frozen=True, repr=False)
class CertificateCheck(Displayed):
    """The checker's verdict.

    Attributes:
        failure: None, or the field that does not hold, and why.
        findings: lines labelled ``established``, ``real root``, ``complex root``,
            ``eigenvalue``, ``assumed`` or ``not shown``. A rejected certificate has none.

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
        return self.text()

    def __repr__(self) -> str:
        return f"<CertificateCheck: {'ok' if self.ok else f'rejected: {self.failure}'}>"


def certify(
    source: object, model: Model | None = None, nodes: int | None = None, *, exact: bool = False
) -> Certificate:
    """A certificate of what `estimate`, `verify` or `prove` finds.

    Args:
        source: exact samples, with the other arguments as for `estimate`. Or a `System`, a
            `Verification` or a `Proof`, alone; the certificate then holds the network too. That of
            a proof covers every initial state.

    Raises:
        InputError: with the code ``no_certificate`` and every reason, if the answer cannot be
            certified.

    >>> import networkx as nx, lapspec_exact as lx
    >>> lx.certify(lx.System(nx.cycle_graph(12), lx.Continuous(), observe=[0, 1, 3]))
    <Certificate: claims proved, rank 7, from 24 values>
    """
    if isinstance(source, Estimate):
        raise InputError("give certify the samples, and not the estimate made from them")
    if not isinstance(source, System | Verification | Proof):
        samples = Samples.of(source, exact=exact)
        return of_estimate(estimate(samples, model, nodes, exact=exact), samples)
    if model is not None or nodes is not None:
        raise InputError("a system has its own model and size; give certify nothing else")
    if isinstance(source, Proof):
        return Certificate(certificate_text(claims.of_proof(source)))
    report = verify(source) if isinstance(source, System) else source
    return Certificate(certificate_text(claims.of_verification(report)))


def of_estimate(found: Estimate, samples: Samples) -> Certificate:
    """The certificate of an estimate, given the samples that it was made from."""
    return Certificate(certificate_text(claims.of_estimate(found, samples)))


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
