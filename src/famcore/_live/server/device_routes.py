"""The routes that take samples."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Annotated

from fastapi import FastAPI, Request
from fastapi.responses import JSONResponse, PlainTextResponse, Response

from famcore._errors import InputError
from famcore._live.server.access import admit, allow
from famcore._live.server.batches import parse_batch
from famcore._live.server.blocks import Block
from famcore._live.server.bodies import read_body
from famcore._live.server.limits import MAX_BODY_BYTES, MAX_SMALL_BODY_BYTES
from famcore._live.server.monitor import Monitor
from famcore._live.server.samples import ClashError
from famcore._live.server.sensor_logger import Signs, parse_push
from famcore._live.server.tokens import Holder

_SHOWN_IN_SENSOR_LOGGER = 499  # the app shows its user the text of this status, and of no other


def add_routes(app: FastAPI, monitor: Monitor) -> None:
    async def take(
        request: Request, name: str, holder: Holder, parse: Callable[[bytes, float], list[Block]]
    ) -> Response:
        body = await read_body(request, MAX_BODY_BYTES)
        if len(body) <= MAX_SMALL_BODY_BYTES:
            blocks = parse(body, monitor.clock())
        else:
            blocks = await asyncio.to_thread(parse, body, monitor.clock())
        try:
            receipt = monitor.receive(name, blocks, create=holder.role == "admin")
            return JSONResponse({"new_samples": await asyncio.wrap_future(receipt)})
        except ClashError:
            await asyncio.wrap_future(monitor.note_clash(name))
            raise

    async def post_samples(request: Request) -> Response:
        holder = admit(request, "device")
        return await take(request, request.path_params["name"], holder, parse_batch)

    # The busiest route is a plain one, spared the cost of FastAPI's parameter handling.
    app.add_route("/api/v1/subjects/{name}/samples", post_samples, ["POST"])

    @app.post("/api/v1/subjects/{name}/sensor-logger")
    async def post_sensor_logger(
        request: Request,
        name: str,
        holder: Annotated[Holder, allow("device", token_in_url=True)],
        site: str = "waist",
        up: str | None = None,
        forward: str | None = None,
        signs: Signs | None = None,
    ) -> Response:
        parse = partial(parse_push, site=site, up=up, forward=forward, signs=signs)
        try:
            return await take(request, name, holder, parse)
        except (InputError, ClashError) as error:
            return PlainTextResponse(f"famcore: {error}", _SHOWN_IN_SENSOR_LOGGER)
