"""Checks for the optional dependencies."""

import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

_MODULES = {
    "report": ("plotly", "jinja2", "xlsxwriter"),
    "live": ("bleak", "serial", "fastapi", "uvicorn", "httpx", "apprise"),
    "cluster": ("distributed",),
}


class MissingExtraError(ImportError):
    """A feature needs packages that are not installed."""


def has_extra(extra: str) -> bool:
    return all(find_spec(module) for module in _MODULES[extra])


def install_hint(extra: str) -> str:
    pip = _own_pip()
    return f'{pip} install "famcore[{extra}]" (in a checkout: {pip} install ".[{extra}]")'


def _own_pip() -> str:
    """After `make demo` nothing is activated, and a bare pip would install somewhere else."""
    found = shutil.which("pip")
    if not sys.executable or (found and Path(found).parent == Path(sys.executable).parent):
        return "pip"
    return f'"{sys.executable}" -m pip' if " " in sys.executable else f"{sys.executable} -m pip"


def require_extra(extra: str, feature: str) -> None:
    if not has_extra(extra):
        raise MissingExtraError(f"{feature} needs the '{extra}' extra: {install_hint(extra)}")
