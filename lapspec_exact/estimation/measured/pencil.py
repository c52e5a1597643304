"""A quick look at evenly spaced samples: the singular values and modes of their Hankel matrix.

References: Hua and Sarkar, "Matrix pencil method for estimating parameters of exponentially
damped/undamped sinusoids in noise", IEEE Trans. Acoust. Speech Signal Process. 38 (1990).
"""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lapspec_exact.estimation.measured.fit import Floats

# The most columns of the Hankel matrix, and about the most rows that it takes from each channel.
COLUMNS, _ROWS = 100, 1000


class Pencil:
    """The matrix pencil of `values`, which have a row for each channel.

    Attributes:
        levels: the singular values, each as the standard deviation of the white noise whose largest
            singular value it would be.
    """

    def __init__(self, values: Floats) -> None:
        width = min(values.shape[1] // 2 + 1, COLUMNS)
        windows = sliding_window_view(values, width, axis=1)
        # An odd stride keeps the modes z and -z apart.
        hankel = windows[:, :: values.shape[1] // _ROWS | 1].reshape(-1, width)
        _, sizes, vectors = np.linalg.svd(hankel, full_matrices=False)
        self._vectors, self.levels = vectors.T, sizes / np.sqrt(hankel.shape).sum()

    def modes(self, rank: int) -> Any:
        """The z of a model of this rank, or fewer if the samples do not allow so many."""
        vectors = self._vectors[:, :rank]
        return np.linalg.eigvals(np.linalg.lstsq(vectors[:-1], vectors[1:])[0]) + 0j
