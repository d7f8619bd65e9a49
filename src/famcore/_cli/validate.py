"""famcore validate."""

from json import dumps
from pathlib import Path
from typing import Annotated, Any

import typer

from famcore._cli._analysing import Files, Method, Mount, Timezone, analyze_files
from famcore._cli._reading import with_reading_options
from famcore._errors import InputError
from famcore._io.options import ReadOptions


def _option(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, show_default=False, rich_help_panel="Labels")


@with_reading_options
def command(
    files: Files,
    reading: ReadOptions,
    labels: Annotated[Path, _option("A table with the columns start, end and activity.", "FILE")],
    name: Annotated[
        list[str] | None,
        _option(
            "What a label means, as in shuffle=walking; shuffle= leaves it out.", "THEIRS=OURS"
        ),
    ] = None,
    times: Annotated[
        str | None, _option("What 09:30:00 means, where both readings fit.", "elapsed|clock")
    ] = None,
    tolerance: Annotated[
        float, _option("How far a transition may be from its label. Default: 1.", "SECONDS")
    ] = 1.0,
    json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
    method: Method = "adaptive",
    mount: Mount = None,
    timezone: Timezone = None,
) -> None:
    """Analyse recordings, and compare the result with reference labels."""
    from famcore._validation import Reference

    # The labels are read first, since a week's analysis is a long wait for a misspelt name.
    reference = Reference(labels, dict(map(_parse_name, name or ())), times, tolerance)
    result = reference.compare(analyze_files(files, mount, method, timezone, reading))
    print(dumps(result.summary(), indent=2, allow_nan=False) if json else result)


def _parse_name(text: str) -> tuple[str, str]:
    theirs, equals, ours = text.rpartition("=")
    if not equals:
        raise InputError(f"--name takes THEIRS=OURS, as in shuffle=walking, not {text!r}")
    return theirs, ours
