"""Sample files, as people save them. Every format becomes a `Table`, which yields one column."""

from lapspec_exact.formats.samples.columns import SampleFile
from lapspec_exact.formats.samples.reading import read_samples

__all__ = ["SampleFile", "read_samples"]
