"""The web application: its routes, and how errors and headers reach the client."""

import sqlite3
from functools import partial

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from famcore._errors import InputError
from famcore._live.server import admin_routes, carer_routes, device_routes, page_routes
from famcore._live.server.access import Gate
from famcore._live.server.monitor import Monitor
from famcore._live.server.samples import ClashError
from famcore._live.server.subjects import UnknownSubjectError

_STATUSES = {
    InputError: 422,
    RequestValidationError: 422,
    UnknownSubjectError: 404,
    ClashError: 409,
    sqlite3.DatabaseError: 503,
}
_PRIVATE_HEADERS = [
    (b"cache-control", b"no-store"),
    (b"referrer-policy", b"no-referrer"),
    (b"x-content-type-options", b"nosniff"),
]


def build_app(monitor: Monitor, admin_token: str | None) -> FastAPI:
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    app.state.gate = Gate(monitor.database, admin_token, monitor.clock)
    for routes in (device_routes, carer_routes, admin_routes, page_routes):
        routes.add_routes(app, monitor)
    for error, status in _STATUSES.items():
        app.add_exception_handler(error, partial(_explain, status))
    app.add_middleware(_keep_private)
    return app


async def _explain(status: int, _: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        return JSONResponse({"detail": f"{first['loc'][-1]}: {first['msg']}"}, status)
    return JSONResponse({"detail": str(error)}, status)


def _keep_private(app: ASGIApp) -> ASGIApp:
    async def call(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_PRIVATE_HEADERS]
            await send(message)

        await app(scope, receive, send_with_headers)

    return call
