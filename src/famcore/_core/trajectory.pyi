from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from famcore._checks import Floats

NONE: int
LOOSE: int
BRIEF_REST: int
LONG_REST: int
FORCED_REST: int

def smooth(
    acc: Floats,
    gyr: Floats,
    anchors: NDArray[np.uint8],
    slack_m_s: Floats,
    attitude: Floats,
    settings: Mapping[str, object],
) -> Floats: ...
