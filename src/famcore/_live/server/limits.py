"""What the server accepts. docs/monitor-api.md states the same figures."""

import re

from famcore._errors import InputError

MAX_BODY_BYTES = 8_000_000
MAX_SMALL_BODY_BYTES = 64_000
MAX_BODY_WAIT_S = 120

MAX_BATCH_S = 600
MAX_BATCH_SAMPLES = 30_000
MIN_RATE_HZ = 8
MAX_RATE_HZ = 4000

EARLIEST_TIME = 946_684_800  # the year 2000: a clock that was never set reads 1970
LATEST_TIME = 32_503_680_000  # the year 3000: the end of a range that is left open
MAX_AHEAD_S = 86_400  # room for a clock set to the wrong zone, and for a fast replay

MAX_WRONG_TOKENS = 20
WRONG_TOKEN_WINDOW_S = 60

MAX_REPORT_DAYS = 92  # a report holds every second in memory

_SUBJECT_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}")


def check_subject_id(name: str) -> str:
    if not _SUBJECT_ID.fullmatch(name):
        raise InputError(
            "a subject's id is 1 to 64 of the letters A to Z, digits, '_', '.' and '-', "
            f"starting with a letter or digit, not {name[:80]!r}"
        )
    return name


def check_time(time: float, now: float) -> None:
    if not EARLIEST_TIME <= time <= now + MAX_AHEAD_S:
        raise InputError(
            f"the time {time:.13g} is not between the year 2000 and a day after the server's clock "
            f"({now:.0f}); give Unix seconds, and check the device's clock"
        )
