"""The error and the warning that famcore gives for bad and doubtful input."""

import sys
import warnings
from pathlib import Path
from types import FrameType

_PACKAGE = str(Path(__file__).parent)


class InputError(ValueError):
    """The input cannot be used. The message names the cause and the remedy."""

    __module__ = "famcore"


class DataWarning(UserWarning):
    """The input can be used, but the results may be affected."""

    __module__ = "famcore"


def warn(message: str) -> None:
    """Give a DataWarning that points at the caller's own line, outside famcore."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DataWarning, stacklevel=level)
