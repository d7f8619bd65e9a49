"""famcore serve"""

import os
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from famcore._checks import as_number, as_positive
from famcore._extras import require_extra


def command(
    db: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The SQLite database.", show_default="famcore.db"),
    ] = None,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")] = 8750,
    notify: Annotated[
        list[str] | None,
        typer.Option(
            metavar="URL",
            envvar="FAMCORE_NOTIFY",
            help="Send alerts to this webhook or Apprise URL. May be repeated.",
        ),
    ] = None,
    keep_days: Annotated[float, typer.Option(help="How long raw samples are kept.")] = 7,
    silence: Annotated[
        float, typer.Option(metavar="SECONDS", help="Alert when a sensor is silent this long.")
    ] = 120,
    timezone: Annotated[
        str | None,
        typer.Option(metavar="ZONE", help="Where the wearers live.", show_default="the machine's"),
    ] = None,
    tls_cert: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Serve HTTPS with this PEM certificate.")
    ] = None,
    tls_key: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The certificate's private key.")
    ] = None,
    demo: Annotated[
        bool, typer.Option("--demo", help="Show a simulated wearer. Keeps nothing without --db.")
    ] = False,
) -> None:
    """Run the home monitor: take live samples, show them to carers and alert after a fall."""
    require_extra("live", "famcore serve")
    from famcore._live.server.monitor import Settings
    from famcore._live.server.serving import serve
    from famcore._live.server.times import find_zone

    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory()) if demo else ""
        settings = Settings(
            database=db or Path(folder, "famcore.db"),
            notify=notify or (),
            keep_days=as_number(keep_days, "--keep-days", 0.01),  # a restart replays minutes
            silence_s=as_positive(silence, "--silence"),
            zone=find_zone(timezone),
        )
        admin_token = os.environ.get("FAMCORE_TOKEN", "").strip() or None
        serve(settings, (host, port), admin_token, tls_cert, tls_key, demo)
