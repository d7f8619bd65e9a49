"""What a user can tell the readers, checked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias, TypedDict

from famcore._checks import as_positive
from famcore._errors import InputError
from famcore._io.units import Unit, parse_unit

Column: TypeAlias = str | int
"""A name, or a position counted from 1."""

_COLUMN_COUNTS = {"time": (0, 1, 2), "acc": (3,), "gyr": (3,), "mag": (3,)}


class ReadOptions(TypedDict, total=False):
    """The keywords of `read`, and of everything else that reads files. None means not given."""

    rate: float | None
    acc_unit: str | None
    gyr_unit: str | None
    mag_unit: str | None
    time_unit: str | None
    columns: Mapping[str, Column | Sequence[Column] | None] | None
    day_first: bool | None
    gravity_check: bool | None


@dataclass(frozen=True)
class Given:
    rate_hz: float | None = None
    units: Mapping[str, Unit] = field(default_factory=dict)
    columns: Mapping[str, tuple[Column, ...]] = field(default_factory=dict)
    """Keyed by role (time, acc, gyr, mag) or by sensor.role."""
    day_first: bool | None = None
    gravity_check: bool = True


def check_options(options: Mapping[str, object]) -> Given:
    given = {name: value for name, value in options.items() if value is not None}
    for name, value in given.items():
        if name not in ReadOptions.__annotations__:
            known = ", ".join(ReadOptions.__annotations__)
            raise InputError(f"unknown option {name!r}; the reading options are {known}")
        if name in ("day_first", "gravity_check") and not isinstance(value, bool):
            raise InputError(f"{name} must be True or False, not {value!r}")
    return Given(
        rate_hz=as_positive(given["rate"], "rate") if "rate" in given else None,
        units={
            quantity: parse_unit(given[f"{quantity}_unit"], quantity)
            for quantity in _COLUMN_COUNTS
            if f"{quantity}_unit" in given
        },
        columns=_check_columns(given.get("columns", {})),
        day_first=bool(given["day_first"]) if "day_first" in given else None,
        gravity_check=bool(given.get("gravity_check", True)),
    )


def _check_columns(columns: object) -> dict[str, tuple[Column, ...]]:
    if not isinstance(columns, Mapping):
        raise InputError('columns must be a dict such as {"time": "t", "acc": ["a", "b", "c"]}')
    checked = {}
    for key, value in columns.items():
        role = str(key).rpartition(".")[2]
        if role not in _COLUMN_COUNTS or (role == "time" and key != role):
            raise InputError(
                f"unknown column role {key!r}; use time, acc, gyr, mag or one such as back.acc"
            )
        listed = isinstance(value, Sequence) and not isinstance(value, str)
        names = tuple(value) if listed else () if value is None else (value,)
        if len(names) not in _COLUMN_COUNTS[role] or not all(
            isinstance(name, str | int) for name in names
        ):
            wanted = "one column, or a date and a time" if role == "time" else "x, y and z columns"
            raise InputError(f"{key} takes {wanted}, by name or by position from 1, not {value!r}")
        checked[str(key)] = names
    return checked


def option(name: str) -> str:
    """An option as messages name it, for the command line and for Python."""
    return f"--{name.replace('_', '-')} ({name}=)"
