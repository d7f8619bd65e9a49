"""Daily activity from body-worn motion sensors."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from famcore._errors import DataWarning, InputError
from famcore._events import (
    Activity,
    Epoch,
    Fall,
    FallStage,
    Lean,
    Step,
    Transition,
    TransitionKind,
)
from famcore._published_settings import YangHsuSettings, ZhangSettings
from famcore._recording import Recording
from famcore._sensors import Sensor
from famcore._settings import AdaptiveSettings
from famcore._timeline import Timeline
from famcore._tracker import Tracker
from famcore._version import __version__

__all__ = [
    "Activity",
    "AdaptiveSettings",
    "DataWarning",
    "Epoch",
    "Fall",
    "FallStage",
    "InputError",
    "Lean",
    "Recording",
    "Sensor",
    "Step",
    "Timeline",
    "Tracker",
    "Transition",
    "TransitionKind",
    "YangHsuSettings",
    "ZhangSettings",
    "__version__",
    "analyze",
    "read",
    "validate",
]

# Loaded on first use, so that `import famcore` costs NumPy and nothing else heavy.
_LAZY_MODULES = ("filters", "orientation", "simulate", "trajectory")
_LAZY_FUNCTIONS = {
    "analyze": "famcore._analysis",
    "read": "famcore._io.reading",
    "validate": "famcore._validation",
}

if _TYPE_CHECKING:
    from famcore._analysis import analyze
    from famcore._io.reading import read
    from famcore._validation import validate
else:

    def __getattr__(name: str) -> object:
        if name in _LAZY_MODULES:
            return _import_module(f"famcore.{name}")
        if name in _LAZY_FUNCTIONS:
            return getattr(_import_module(_LAZY_FUNCTIONS[name]), name)
        raise AttributeError(f"module 'famcore' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*__all__, *_LAZY_MODULES})
