"""The routes that need no token: the page's own files, and the health check."""

import json
from importlib.resources import files

from fastapi import FastAPI, HTTPException
from fastapi.responses import JSONResponse, Response

from famcore._live.server.monitor import Monitor
from famcore._report.palette import COLOURS, FALL_COLOUR, WORDS

_MEDIA_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript"}
_PAGE_POLICY = (
    "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'"
)
# A report has its scripts inline. It runs in a sandboxed frame, out of reach of the token.
_REPORT_POLICY = (
    "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'"
)


def add_routes(app: FastAPI, monitor: Monitor) -> None:
    static = {
        file.name: file.read_text("utf-8") for file in (files(__package__) / "static").iterdir()
    }
    static["palette.js"] = "".join(
        f"export const {name} = {json.dumps(value)};\n"
        for name, value in {"COLOURS": COLOURS, "FALL_COLOUR": FALL_COLOUR, "WORDS": WORDS}.items()
    )

    @app.get("/static/{file}")
    async def get_file(file: str) -> Response:
        if file not in static:
            raise HTTPException(404, "there is no such file")
        policy = _REPORT_POLICY if file == "report.html" else _PAGE_POLICY
        media_type = _MEDIA_TYPES[file.rpartition(".")[2]]
        return Response(static[file], 200, {"Content-Security-Policy": policy}, media_type)

    @app.get("/")
    async def get_page() -> Response:
        return await get_file("index.html")

    @app.api_route("/health", methods=["GET", "HEAD"])
    async def get_health() -> Response:
        healthy = not monitor.database.failing
        return JSONResponse({"ok": healthy}, 200 if healthy else 503)
