"""Reads the body of POST .../samples."""

from itertools import chain
from typing import Annotated, TypeAlias, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from famcore._errors import InputError
from famcore._live.server import limits
from famcore._live.server.blocks import Block, sensor_of, to_blocks
from famcore._sensors import LIMB_SITES, TRACKED_SITES, parse_axis

SITES = TRACKED_SITES + LIMB_SITES

Model = TypeVar("Model", bound=BaseModel)
_Vectors: TypeAlias = Annotated[
    list[tuple[float | None, float | None, float | None]],
    Field(max_length=limits.MAX_BATCH_SAMPLES, fail_fast=True),
]


class _Signals(BaseModel):
    # A misspelt "gyro" must not be dropped in silence.
    model_config = ConfigDict(extra="forbid")

    acc: _Vectors
    gyr: _Vectors | None = None
    mag: _Vectors | None = None
    up: str | None = None
    forward: str | None = None


class _Batch(BaseModel):
    time: float
    rate: float = Field(ge=limits.MIN_RATE_HZ, le=limits.MAX_RATE_HZ)
    sensors: dict[str, _Signals] = Field(min_length=1, max_length=len(SITES))


def parse_json(model: type[Model], body: bytes) -> Model:
    try:
        return model.model_validate_json(body, strict=True)
    except ValidationError as error:
        first = error.errors(include_url=False, include_context=False, include_input=False)[0]
        place = ".".join(str(part)[:40] for part in first["loc"]) or "the body"
        raise InputError(f"{place}: {first['msg']}") from None


def check_mounting(site: str, up: str | None, forward: str | None) -> tuple[str | None, str | None]:
    """The two axes in their usual spelling."""
    if site not in SITES:
        raise InputError(f"unknown site {site[:40]!r}; use one of {', '.join(SITES)}")
    up, forward = up and up[:40], forward and forward[:40]
    if site in TRACKED_SITES:
        sensor_of(site, up, forward)
    return parse_axis(up, "up"), parse_axis(forward, "forward")


def check_length(name: str, samples: int, span_s: float) -> None:
    if samples > limits.MAX_BATCH_SAMPLES or span_s > limits.MAX_BATCH_S:
        raise InputError(
            f"{name} has {samples:,} samples over {span_s:,.0f} s; send at most "
            f"{limits.MAX_BATCH_SAMPLES:,} samples and {limits.MAX_BATCH_S} s at a time"
        )


def parse_batch(body: bytes, now: float) -> list[Block]:
    batch = parse_json(_Batch, body)
    limits.check_time(batch.time, now)
    blocks = []
    for site, signals in batch.sensors.items():
        axes = check_mounting(site, signals.up, signals.forward)
        count = len(signals.acc)
        if not count:
            raise InputError(f"{site} has no samples; leave it out of the batch")
        check_length(site, count, count / batch.rate)
        channels = {}
        for name, vectors in (("acc", signals.acc), ("gyr", signals.gyr), ("mag", signals.mag)):
            if vectors is None:
                continue
            if len(vectors) != count:
                raise InputError(f"{site} has {count} samples of acc but {len(vectors)} of {name}")
            channels[name] = np.fromiter(chain(*vectors), np.float64, 3 * count).reshape(-1, 3)
        time = batch.time + np.arange(count) / batch.rate
        blocks += to_blocks(site, batch.rate, axes, time, channels)
    return blocks
