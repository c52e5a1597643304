"""``lapspec observers``."""

from lapspec_exact.cli.console import DONE, show, show_json
from lapspec_exact.cli.options import GraphOptions, Json, ModelOptions, SystemOptions


def observers(network: GraphOptions, model: ModelOptions, json: Json = False) -> int:
    """Rank the nodes by how many eigenvalues each one sees alone."""
    from lapspec_exact.display.reports import observers_text
    from lapspec_exact.network.observers import observers_of

    system = SystemOptions(network, model).build()
    ranked = observers_of(system)
    if json:
        context = {key: value for key, value in system.as_dict().items() if key in _NETWORK}
        show_json(context | {"observers": [o._asdict() | {"node": str(o.node)} for o in ranked]})
    else:
        show(observers_text(system, ranked))
    return DONE


_NETWORK = ("nodes", "edges", "weighted", "directed", "matrix")
