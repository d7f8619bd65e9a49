"""Array helpers, mostly for runs of samples as masks and as index ranges."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from famcore._checks import Floats, Mask

Spans: TypeAlias = NDArray[np.intp]
"""(K, 2): the first index of each run, and the one after its last."""


def spans_of(mask: Mask) -> Spans:
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def mask_of(spans: Spans | Sequence[tuple[int, int]], count: int) -> Mask:
    mask = np.zeros(count, bool)
    for first, stop in np.asarray(spans).tolist():
        mask[first:stop] = True
    return mask


def runs_over(mask: Mask, samples: float) -> Mask:
    """The mask without its runs of `samples` or fewer."""
    spans = spans_of(mask)
    return mask_of(spans[spans[:, 1] - spans[:, 0] > samples], len(mask))


def count_in(mask: Mask, spans: Spans) -> NDArray[np.intp]:
    """How many samples of each span are set."""
    before = np.searchsorted(np.flatnonzero(mask), spans)
    return before[:, 1] - before[:, 0]


def squares(vectors: Floats) -> Floats:
    """The squared length of each row."""
    result: Floats = np.einsum("ij,ij->i", vectors, vectors)
    return result
