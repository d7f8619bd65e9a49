"""The routes that show subjects to their carers."""

import threading
from typing import Annotated

from fastapi import FastAPI, HTTPException, Path, Query
from fastapi.responses import JSONResponse, Response

from famcore._live.server import falls, presence, results, subjects
from famcore._live.server.access import allow
from famcore._live.server.long_jobs import long_job
from famcore._live.server.monitor import Monitor
from famcore._live.server.times import parse_span
from famcore._live.server.tokens import Holder
from famcore._report.page import render_page
from famcore._report.workbook import render_workbook

Carer = Annotated[Holder, allow("carer")]
From = Annotated[str | None, Query(alias="from")]
RowId = Annotated[int, Path(ge=0, lt=2**63)]

_REPORTS = {
    "html": (render_page, "text/html"),
    "xlsx": (render_workbook, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
}


def add_routes(app: FastAPI, monitor: Monitor) -> None:
    database, zone = monitor.database, monitor.settings.zone

    @app.get("/api/v1/subjects")
    def get_subjects(holder: Carer) -> Response:
        now = monitor.clock()
        with database.read() as db:
            described = presence.describe(db, holder.subjects, now)
        overview = {
            "now": now,
            "timezone": getattr(zone, "key", None),
            "role": holder.role,
            "channels": [courier.status() for courier in monitor.couriers],
            "storage_failing": database.failing,
            "subjects": described,
        }
        return JSONResponse(overview)

    @app.get("/api/v1/subjects/{name}/summary")
    def get_summary(name: str, _: Carer, start: From = None, to: str | None = None) -> Response:
        with database.read() as db:
            span = parse_span(start, to, zone)
            return JSONResponse(results.summary(db, subjects.find(db, name), *span))

    @app.get("/api/v1/subjects/{name}/day")
    def get_day(name: str, _: Carer, date: str | None = None) -> Response:
        time = parse_span(date, None, zone)[0] if date else monitor.clock()
        with database.read() as db:
            return JSONResponse(results.day(db, subjects.find(db, name), time, zone))

    @app.get("/api/v1/subjects/{name}/signals")
    def get_signals(name: str, _: Carer) -> Response:
        with database.read() as db:
            return JSONResponse(results.signals(db, subjects.find(db, name)))

    @app.post("/api/v1/subjects/{name}/falls/{fall}/acknowledge", status_code=204)
    async def acknowledge_fall(name: str, holder: Carer, fall: RowId) -> None:
        by, now = holder.label, monitor.clock()
        if not await database.write(
            lambda db: falls.acknowledge(db, subjects.find(db, name), fall, by, now)
        ):
            raise HTTPException(404, "this subject has no such fall")

    _add_report_route(app, monitor)


def _add_report_route(app: FastAPI, monitor: Monitor) -> None:
    zone = monitor.settings.zone
    one_at_a_time = threading.Lock()  # a long report takes much memory

    @app.get("/api/v1/subjects/{name}/report.{kind}")
    def get_report(
        name: str, kind: str, _: Carer, start: From = None, to: str | None = None
    ) -> Response:
        if kind not in _REPORTS:
            raise HTTPException(404, "ask for report.html or report.xlsx")
        render, media_type = _REPORTS[kind]
        with one_at_a_time, long_job():
            with monitor.database.read() as db:
                span = parse_span(start, to, zone)
                timeline = results.timeline(db, subjects.find(db, name), *span, zone)
            content = render(timeline, title=name)
        return Response(content, headers=as_download(f"{name}.{kind}"), media_type=media_type)


def as_download(file_name: str) -> dict[str, str]:
    """A subject's id needs no quoting."""
    return {"Content-Disposition": f'attachment; filename="{file_name}"'}
