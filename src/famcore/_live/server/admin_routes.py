"""The routes that only an administrator may use."""

import tempfile
from collections.abc import Iterator
from functools import partial
from typing import IO, Annotated, Any

from fastapi import FastAPI, HTTPException, Request
from fastapi.responses import Response, StreamingResponse
from pydantic import BaseModel, ConfigDict, Field

from famcore._errors import InputError
from famcore._live.server import subjects, tokens
from famcore._live.server.access import allow
from famcore._live.server.batches import parse_json
from famcore._live.server.bodies import read_body
from famcore._live.server.carer_routes import RowId, as_download
from famcore._live.server.export import write_export
from famcore._live.server.limits import MAX_SMALL_BODY_BYTES
from famcore._live.server.long_jobs import long_job
from famcore._live.server.monitor import Monitor

Admin = Annotated[tokens.Holder, allow()]


class _NewToken(BaseModel):
    model_config = ConfigDict(extra="forbid")

    role: tokens.Role
    subjects: list[str] = []
    label: str = Field("", max_length=80)


def add_routes(app: FastAPI, monitor: Monitor) -> None:
    database = monitor.database

    @app.get("/api/v1/tokens")
    def get_tokens(_: Admin) -> list[dict[str, Any]]:
        with database.read() as db:
            return tokens.listed(db)

    @app.post("/api/v1/tokens", status_code=201)
    async def create_token(request: Request, _: Admin) -> dict[str, Any]:
        new = parse_json(_NewToken, await read_body(request, MAX_SMALL_BODY_BYTES))
        return await database.write(
            lambda db: tokens.create(db, new.role, new.subjects, new.label, monitor.clock())
        )

    @app.delete("/api/v1/tokens/{number}", status_code=204)
    async def revoke_token(_: Admin, number: RowId) -> None:
        if not await database.write(partial(tokens.revoke, number=number)):
            raise HTTPException(404, "there is no such token")

    @app.post("/api/v1/alerts/test", status_code=204)
    def send_test_alert(_: Admin) -> None:
        if not monitor.couriers:
            raise InputError("there is nowhere to send alerts; start famcore serve with --notify")
        monitor.send_test_alert().result()

    @app.get("/api/v1/subjects/{name}/export.zip")
    def export_subject(name: str, _: Admin) -> Response:
        with long_job(), database.read() as db:
            subject = subjects.find(db, name)
            # Beside the database, and nameless: health data must not be left in a shared folder.
            file = tempfile.TemporaryFile(dir=monitor.settings.database.parent)  # noqa: SIM115
            write_export(db, subject, name, file)
        return StreamingResponse(_chunks(file), 200, as_download(f"{name}.zip"), "application/zip")

    @app.delete("/api/v1/subjects/{name}", status_code=204)
    def delete_subject(name: str, _: Admin) -> None:
        monitor.erase(name)


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        yield from iter(partial(file.read, 1 << 20), b"")
