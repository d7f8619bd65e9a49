"""Starts the monitor behind Uvicorn, and tells whoever started it how to sign in."""

import gc
import ipaddress
import signal
import socket
import ssl
import warnings
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import uvicorn

from famcore._errors import DataWarning, InputError, warn
from famcore._live.server import tokens
from famcore._live.server.app import build_app
from famcore._live.server.monitor import Monitor, Settings

_SHORTEST_SAFE_TOKEN = 16


def serve(
    settings: Settings,
    address: tuple[str, int],
    admin_token: str | None,
    certificate: Path | None,
    key: Path | None,
    demo: bool,
) -> None:
    if admin_token and not (admin_token.isascii() and admin_token.isprintable()):
        raise InputError("FAMCORE_TOKEN must be plain ASCII, to fit in an HTTP header")
    if admin_token and len(admin_token) < _SHORTEST_SAFE_TOKEN:
        warn(f"FAMCORE_TOKEN is easy to guess; use at least {_SHORTEST_SAFE_TOKEN} characters")
    _check_certificate(certificate, key)
    with ExitStack() as stack:
        listener = stack.enter_context(_listen(*address))
        url = _url(listener, certificate is not None)
        monitor = stack.enter_context(closing(Monitor(settings)))
        config = uvicorn.Config(
            build_app(monitor, admin_token),
            log_level="warning",
            access_log=False,  # URLs name subjects, and a phone's holds its token
            server_header=False,
            ws="none",
            lifespan="off",
            timeout_keep_alive=75,
            timeout_graceful_shutdown=5,
            ssl_certfile=certificate,
            ssl_keyfile=key,
        )
        warnings.simplefilter("ignore", DataWarning)  # the page shows these beside their subject
        if demo:
            from famcore._live.server.demo import simulated_wearer

            stack.enter_context(simulated_wearer(monitor))
        _tune_interpreter()
        # Uvicorn raises the signal again when it is done; the database must still be closed.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            _greet(monitor, url, admin_token)
            uvicorn.Server(config).run([listener])


def _tune_interpreter() -> None:
    # A batch is hundreds of short-lived tuples, which would keep starting collections.
    gc.freeze()
    gc.set_threshold(20_000)


def _check_certificate(certificate: Path | None, key: Path | None) -> None:
    if key and not certificate:
        raise InputError("--tls-key needs --tls-cert")
    try:
        if certificate:
            ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key)
    except OSError as error:
        raise InputError(f"cannot use {certificate} and its key for TLS: {error}") from None


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except (OSError, UnicodeError, TypeError) as error:
        raise InputError(
            f"cannot listen on {host} port {port} ({error}); choose another --host or --port"
        ) from None
    # Connections inherit this. Without it, each answer waits 40 ms between its head and its body.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _url(listener: socket.socket, encrypted: bool) -> str:
    host, port = listener.getsockname()[:2]
    address = ipaddress.ip_address(host)
    if not (address.is_loopback or encrypted):
        warn("other machines can connect, and tokens and health data travel unencrypted; use TLS")
    if address.is_unspecified:
        host = socket.gethostname()
    return f"http{'s' if encrypted else ''}://{f'[{host}]' if ':' in host else host}:{port}"


def _greet(monitor: Monitor, url: str, admin_token: str | None) -> None:
    with monitor.database.read() as db:
        has_admin = any(token["role"] == "admin" for token in tokens.listed(db))
    lines = [f"The monitor is at {url}"]
    if admin_token:
        lines.append("Sign in with the token in FAMCORE_TOKEN.")
    elif has_admin:
        lines.append("Sign in with your token. If it is lost, start again with FAMCORE_TOKEN set.")
    else:
        token = monitor.database.submit(
            lambda db: tokens.create(db, "admin", [], "administrator", monitor.clock())
        ).result()["token"]
        lines.append(f"The administrator's token, shown only this once: {token}")
        lines.append(f"Sign in with it, or open {url}/#token={token}")
    if not monitor.couriers:
        lines.append("Falls show on the page only. To be sent alerts, add --notify URL.")
    print("\n".join(lines), flush=True)
