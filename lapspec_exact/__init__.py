"""Exact Laplacian eigenvalues of an unknown network from one output."""
