import numpy as np
from numpy.typing import NDArray

from famcore._checks import Floats

def spreads(acc: Floats, edges: NDArray[np.int64]) -> NDArray[np.float32]:
    """(sensors, windows, 5): mean x, y and z, deviation and peak of the rows between the edges."""
