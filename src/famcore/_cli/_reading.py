"""The arguments of every command that reads files."""

import functools
import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from famcore._errors import InputError
from famcore._io.options import Column, ReadOptions


def _option(text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(
        *names, help=text, metavar=metavar, show_default=False, rich_help_panel="Reading tables"
    )


def _collect(
    rate: Annotated[
        float | None, _option("Samples a second, for a table with no times.", metavar="HZ")
    ] = None,
    acc_unit: Annotated[
        str | None, _option("g, mg, m/s^2, or counts such as 256/g.", metavar="UNIT")
    ] = None,
    gyr_unit: Annotated[
        str | None, _option("deg/s, rad/s, or counts such as 131/dps.", metavar="UNIT")
    ] = None,
    mag_unit: Annotated[str | None, _option("uT, nT, gauss or a.u.", metavar="UNIT")] = None,
    time_unit: Annotated[
        str | None, _option("s, ms, us, ns, or ticks such as 32768/s.", metavar="UNIT")
    ] = None,
    columns: Annotated[
        list[str] | None,
        _option(
            "Names, or positions from 1: time=t, acc=2,3,4 or back.gyr=a,b,c. Repeat for each.",
            metavar="ROLE=COLUMNS",
        ),
    ] = None,
    day_first: Annotated[
        bool | None, _option("How to read a date such as 01/02/2026.", "--day-first/--month-first")
    ] = None,
    no_gravity_check: Annotated[
        bool, _option("Accept acceleration that is far from 1 g.", "--no-gravity-check")
    ] = False,
) -> ReadOptions:
    options = {
        "rate": rate,
        "acc_unit": acc_unit,
        "gyr_unit": gyr_unit,
        "mag_unit": mag_unit,
        "time_unit": time_unit,
        "columns": dict(map(_parse_columns, columns)) if columns else None,
        "day_first": day_first,
        "gravity_check": False if no_gravity_check else None,
    }
    return cast(ReadOptions, {name: value for name, value in options.items() if value is not None})


def _parse_columns(text: str) -> tuple[str, list[Column]]:
    role, equals, names = text.partition("=")
    if not equals:
        raise InputError(f"--columns takes ROLE=COLUMNS, such as acc=ax,ay,az, not {text!r}")
    return role.strip(), [name.strip() for name in names.split(",") if name.strip()]


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Replaces a command's `reading: ReadOptions` parameter with the options themselves."""
    added = inspect.signature(_collect).parameters
    own = inspect.signature(command, eval_str=True).parameters.values()
    parameters = [
        parameter.replace(kind=parameter.KEYWORD_ONLY)
        for parameter in (*own, *added.values())
        if parameter.name != "reading"
    ]

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        reading = _collect(**{name: arguments.pop(name) for name in added if name in arguments})
        command(**arguments, reading=reading)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def files_by_site(arguments: Iterable[str]) -> dict[str | None, list[Path]]:
    """Groups [SITE=]FILE arguments. Files given with no site are under None."""
    files: dict[str | None, list[Path]] = {}
    for argument in arguments:
        site, equals, path = argument.partition("=")
        if not (path if equals else argument):  # an empty path would be the current folder
            raise InputError(f"{argument!r} names no file; give [SITE=]FILE")
        if equals and site.replace("-", "_").isidentifier() and not Path(argument).exists():
            files.setdefault(site.lower().replace("-", "_"), []).append(Path(path).expanduser())
        else:
            files.setdefault(None, []).append(Path(argument))
    return files
