"""Reads a request's body within limits. Routes call this only after the token is accepted."""

import asyncio

from fastapi import HTTPException, Request
from starlette.requests import ClientDisconnect

from famcore._live.server.limits import MAX_BODY_WAIT_S


async def read_body(request: Request, max_bytes: int) -> bytes:
    too_large = HTTPException(413, f"the body is over {max_bytes:,} bytes; send less at a time")
    if int(request.headers.get("content-length", 0)) > max_bytes:
        raise too_large
    body = bytearray()
    try:
        async with asyncio.timeout(MAX_BODY_WAIT_S):
            async for chunk in request.stream():
                body += chunk
                if len(body) > max_bytes:
                    raise too_large
    except (TimeoutError, ClientDisconnect):
        raise HTTPException(408, "the body did not arrive whole") from None
    return bytes(body)
