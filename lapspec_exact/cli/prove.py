"""``lapspec prove``."""

from lapspec_exact.cli.check import CertificatePath, save_certificate
from lapspec_exact.cli.console import DONE, FAILED
from lapspec_exact.cli.options import GraphOptions, ModelOptions, Observe, Outputs, chosen_outputs
from lapspec_exact.cli.output import Output
from lapspec_exact.cli.progress import progress_line


def prove(
    network: GraphOptions,
    model: ModelOptions,
    output: Output,
    observe: Observe = None,
    outputs: Outputs = None,
    certificate: CertificatePath = None,
) -> int:
    """Prove the paper's claims on a network, for every initial state.

    Agents with a stated beta may start at any multiples of it. With "beta": "any", they may start
    anywhere.

    \b
    Example:
      lapspec prove path:5 --observe 1
    """
    from lapspec_exact.theorems.prove import prove

    law, graph = model.build(), network.load(symbols=True)
    progress_line.expect("prove", len(graph), law.time)
    proof = prove(
        graph,
        law,
        **chosen_outputs(graph, observe, outputs),
        matrix=network.matrix,
        weighted=not network.unweighted,
    )
    output.show(proof)
    return save_certificate(certificate, proof, DONE if proof.ok else FAILED)
