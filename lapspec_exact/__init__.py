"""Exact Laplacian eigenvalues of an unknown network, from one output.

>>> import networkx as nx, lapspec_exact as lx
>>> model = lx.Continuous(tau=1)
>>> samples = lx.simulate(lx.System(nx.cycle_graph(12), model, observe=[0, 1, 3]))
>>> lx.estimate(samples, model, nodes=12)
<Estimate: proved, rank 7: 0, 2 - sqrt(3), 1, 2, 3, 2 + sqrt(3), 4>

Only the names in ``__all__`` are public. Each is imported from its module when first used, so
that the command line starts quickly; `__init__.pyi` is their one list.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
