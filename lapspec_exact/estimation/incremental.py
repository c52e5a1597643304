"""One sample at a time, with a stopping rule that is sound."""

from lapspec_exact.algebra.scalars.arrays import flattened, is_row
from lapspec_exact.algebra.scalars.rationals import is_decimal, whole_number
from lapspec_exact.estimation.estimate import estimate_samples
from lapspec_exact.estimation.exact.channels import estimate_channels
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.models.discrete import checked_model
from lapspec_exact.models.model import Model
from lapspec_exact.samples import Sample, Samples, exact_sample
from lapspec_exact.support import limits
from lapspec_exact.support.errors import InputError, counted


class Estimator:
    """Takes exact samples one at a time, and says when the answer is proved.

    That happens after exactly n + r moments, for at most n `nodes` and rank r, which with
    several channels is the highest rank of any. It never stops because the Hankel rank has
    stalled, which is unsound. With `exact`, decimals are taken at face value; otherwise they are
    refused, since rounded samples give no stopping rule.

    >>> import lapspec_exact as lx
    >>> watcher = lx.Estimator(nodes=3)
    >>> [watcher.add(y) for y in [2, 3, 5, 9, 17]]
    [False, False, False, False, True]
    >>> watcher.estimate()
    <Estimate: proved, rank 2: 1, 2>
    """

    def __init__(self, model: Model | None = None, *, nodes: int, exact: bool = False) -> None:
        self._model, self._nodes = checked_model(model), whole_number(nodes, "nodes")
        self._exact = exact
        self._rows: list[list[Sample]] = []
        self._proved: Estimate | None = None

    @property
    def done(self) -> bool:
        """Whether no further sample can change the answer."""
        return self._proved is not None

    def add(self, sample: object) -> bool:
        """Take the next sample, or a row with one for each channel, and return `done`.

        A sample that no network of this size could give raises `InputError` and is not kept.
        """
        index = len(self._rows)
        limits.check("samples", index + 1, "the number of samples")
        values = flattened(sample, f"sample {index}") if is_row(sample) else [sample]
        width = len(self._rows[0]) if self._rows else max(len(values), 1)
        if len(values) != width:
            raise InputError(f"sample {index} has {counted(len(values), 'value')}, not {width}")
        if any(map(is_decimal, values)) and not self._exact:
            raise InputError(
                f"sample {index} is rounded, so it cannot end in a proof: give all the samples to"
                " estimate(), or take them at face value with exact=True"
            )
        rows = [*self._rows, [exact_sample(value, index) for value in values]]
        samples = _by_channel(rows)
        found = estimate_channels(
            samples.exact(), samples.labels, self._model, self._nodes, proof_only=True
        )
        self._rows = rows
        self._proved = found if (found.signal or found).status == "proved" else None
        return self.done

    def estimate(self) -> Estimate:
        """What the samples so far show, as `estimate` would report it."""
        if not self._rows:
            raise InputError("there are no samples")
        return self._proved or estimate_samples(_by_channel(self._rows), self._model, self._nodes)

    def __repr__(self) -> str:
        state = "done" if self.done else "not done"
        return f"<Estimator: {counted(len(self._rows), 'sample')}, {state}>"


def _by_channel(rows: list[list[Sample]]) -> Samples:
    return Samples(tuple(zip(*rows, strict=True)))
