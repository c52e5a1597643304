"""Sample files, as people save them. Every format becomes a `DataTable` of columns.

What the user states comes first, what the values show comes next, and a name only suggests.
"""

from lapspec_exact.io.samples.reading import read_samples
from lapspec_exact.io.samples.result import SampleFile

__all__ = ["SampleFile", "read_samples"]
