"""Who may do what. Every /api route names its roles, to `admit` or to `allow`."""

import hmac
import math
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from fastapi import Depends, HTTPException, Request

from famcore._live.server import tokens
from famcore._live.server.database import Database
from famcore._live.server.limits import MAX_WRONG_TOKENS, WRONG_TOKEN_WINDOW_S
from famcore._live.server.tokens import Holder, Role

_ADDRESSES_REMEMBERED = 10_000


@dataclass
class _Failures:
    """The wrong tokens from one address, in one window of time."""

    until: float
    count: int = 0
    guesses: set[bytes] = field(default_factory=set)


class Gate:
    """Checks tokens, and limits how fast one address can guess."""

    def __init__(
        self, database: Database, admin_token: str | None, clock: Callable[[], float]
    ) -> None:
        self._database, self._clock = database, clock
        self._admin_digest = tokens.digest(admin_token) if admin_token else b""
        self._admin_addresses: set[str] = set()
        self._failures: OrderedDict[str, _Failures] = OrderedDict()

    def identify(self, token: str, address: str) -> Holder:
        if not token:
            raise _unauthorised("send the header 'Authorization: Bearer TOKEN'")
        # A stored token cannot be guessed, so it works even from an address that is locked out:
        # a sensor must not be cut off by someone else's typing behind the same router.
        with self._database.read() as db:
            if holder := tokens.holder(db, token):
                return holder
        now, digest = self._clock(), tokens.digest(token)
        failures = self._failures.get(address)
        if failures is None or now >= failures.until:
            failures = _Failures(now + WRONG_TOKEN_WINDOW_S)
        # A sensor that keeps sending one revoked token is not guessing the administrator's.
        guessing = len(failures.guesses) >= MAX_WRONG_TOKENS
        is_admin = hmac.compare_digest(digest, self._admin_digest)
        if is_admin and (not guessing or address in self._admin_addresses):
            self._admin_addresses.add(address)
            return Holder("admin", "administrator", None)
        failures.count += 1
        if not guessing:
            failures.guesses.add(digest)
        self._failures[address] = failures
        self._failures.move_to_end(address)
        if len(self._failures) > _ADDRESSES_REMEMBERED:
            self._failures.popitem(last=False)
        if failures.count > MAX_WRONG_TOKENS:
            wait_s = math.ceil(failures.until - now)
            message = f"too many wrong tokens; try again in {wait_s} s"
            raise HTTPException(429, message, {"Retry-After": str(wait_s)})
        raise _unauthorised("the token is wrong, or has been revoked")


def admit(request: Request, *roles: Role, token_in_url: bool = False) -> Holder:
    """Admits the administrator, and these roles for their own subjects only."""
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    token = token.strip() if scheme.lower() == "bearer" else ""
    if from_url := token_in_url and not token:
        token = request.query_params.get("token", "")
    gate: Gate = request.app.state.gate
    holder = gate.identify(token, request.client.host if request.client else "")
    if from_url and holder.role != "device":
        raise HTTPException(403, "only a device's token may stand in a URL")
    if holder.subjects is not None:
        if holder.role not in roles:
            raise HTTPException(403, f"a {holder.role}'s token does not allow this")
        name = request.path_params.get("name")
        if name is not None and name not in holder.subjects:
            raise HTTPException(403, "this token is not for this subject")
    return holder


def allow(*roles: Role, token_in_url: bool = False) -> Any:
    """`admit` as a dependency, which runs before the route's parameters are checked."""

    async def dependency(request: Request) -> Holder:
        return admit(request, *roles, token_in_url=token_in_url)

    return Depends(dependency)


def _unauthorised(message: str) -> HTTPException:
    return HTTPException(401, message, {"WWW-Authenticate": "Bearer"})
