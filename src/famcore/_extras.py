"""Checks for the optional dependencies."""

from importlib.util import find_spec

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
    return f'pip install "famcore[{extra}]" (in a checkout: pip install ".[{extra}]")'


def require_extra(extra: str, feature: str) -> None:
    if not has_extra(extra):
        raise MissingExtraError(f"{feature} needs the '{extra}' extra: {install_hint(extra)}")
