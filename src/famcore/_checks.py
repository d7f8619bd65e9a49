"""Turns what users pass into numbers and arrays, or says what is wrong with it."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from famcore._errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]

GRAVITY_M_S2 = 9.80665
MAX_ACC_M_S2 = 10_000.0
MAX_GYR_RAD_S = 1_000.0


def as_floats(values: Any, name: str) -> Floats:
    """A C-ordered float64 array, copied only if need be. Masked values become NaN."""
    try:
        if isinstance(values, np.ma.MaskedArray):
            values = np.ma.filled(values.astype(np.float64), np.nan)
        array = np.asarray(values)
        if values is None or array.dtype.kind not in "fiuO":
            raise TypeError(f"got {'None' if values is None else array.dtype}")
        if array.dtype.kind == "O" and hasattr(values, "to_numpy"):  # nullable pandas columns
            array = values.to_numpy(dtype=np.float64, na_value=np.nan)
        return np.require(array, np.float64, ["C", "A", "E"])
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be an array of real numbers ({error})") from None


def as_vectors(values: Any, name: str, count: int | None = None) -> Floats:
    """An (N, 3) array, with N equal to count if that is given."""
    array = as_floats(values, name)
    if array.shape == (0,):
        array = array.reshape(0, 3)
    if array.ndim != 2 or array.shape[1] != 3:
        hint = "; transpose it" if array.ndim == 2 and array.shape[0] == 3 else ""
        raise InputError(f"{name} must have shape (N, 3), not {array.shape}{hint}")
    if count is not None and len(array) != count:
        raise InputError(f"{name} has {len(array)} samples where {count} are expected")
    return array


def as_number(value: Any, name: str, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number from low to high."""
    try:
        number = math.nan if isinstance(value, str | bytes | bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not (math.isfinite(number) and low <= number <= high):
        if math.isfinite(high):
            wanted = f"a number from {low:,.10g} to {high:,.10g}"
        else:
            wanted = (
                f"a number of at least {low:,.10g}" if math.isfinite(low) else "a finite number"
            )
        raise InputError(f"{name} must be {wanted}, not {value!r}")
    return number


def as_positive(value: Any, name: str) -> float:
    """A finite number above zero."""
    number = as_number(value, name)
    if number <= 0:
        raise InputError(f"{name} must be above zero, not {value!r}")
    return number
