from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from famcore._checks import Floats

class Pages:
    data: bytes
    table: NDArray[np.void]
    samples: int
    consumed: int
    damaged: int
    searching: bool
    def __init__(self, data: bytes, at_end: bool, searching: bool) -> None: ...
    def times(self, first_s: Floats, step_s: Floats, times: Floats | None = None) -> Floats: ...

class CwaPages(Pages):
    def decode_into(self, *arrays: Floats) -> None: ...

class GeneactivPages(Pages):
    def decode(self, scale: Sequence[float], bias: Sequence[float]) -> tuple[Floats, int]: ...

class Gt3xPages(Pages):
    def decode(self, scale: float) -> Floats: ...

class Gt3xActivity(Gt3xPages): ...
