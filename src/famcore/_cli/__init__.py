"""The famcore command. Each command's module holds its arguments and printing only."""

import sys
import warnings
from importlib import import_module
from typing import Annotated

import typer

from famcore._errors import DataWarning, InputError
from famcore._extras import MissingExtraError
from famcore._version import __version__

# Each names a module of this package, whose `command` is a function or a Typer of subcommands.
_COMMANDS = ("demo", "analyze", "inspect", "trajectory", "validate", "batch", "record", "serve")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"famcore {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Postures, transitions, steps, falls and limb paths from body-worn motion sensors."""


def _build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_options,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    for name in _COMMANDS:
        command = import_module(f"{__name__}.{name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"warning: {message}", file=sys.stderr)


def main(arguments: list[str] | None = None) -> None:
    """Run one command and exit: with status 2 and no traceback if the input is bad."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", DataWarning)
        warnings.showwarning = _show_warning
        try:
            _build_app()(arguments, prog_name="famcore")
        except (InputError, MissingExtraError, OSError) as error:
            print(f"error: {error}", file=sys.stderr)
            sys.exit(2)
