"""Limits on input, well above real use. Past one, a reader refuses at once."""

from famcore._errors import InputError

MAX_LINE_BYTES = 1 << 18
MAX_COLUMNS = 2_000
MAX_TITLE_LINES = 1_000
MAX_ARCHIVE_MEMBERS = 1_000
MAX_UNPACKED_BYTES = 256 << 30
# A device that lies still repeats one line, which packs about 500 to 1; a bomb packs 1,000 to 1.
MAX_PACKING_RATIO = 800
UNPACKED_BYTES_AT_ANY_RATIO = 256 << 20
MAX_SPAN_DAYS = 400
MAX_SPAN_S = MAX_SPAN_DAYS * 86_400.0


def check_span(name: str, span_s: float) -> None:
    if not abs(span_s) <= MAX_SPAN_S:
        raise InputError(
            f"{name}: its times span {abs(span_s) / 86_400:,.0f} days, over the limit of "
            f"{MAX_SPAN_DAYS}; correct the wrong time stamp or the time unit, or split the file"
        )


def check_file_count(name: str, count: int) -> None:
    if count > MAX_ARCHIVE_MEMBERS:
        raise InputError(
            f"{name}: it holds over the limit of {MAX_ARCHIVE_MEMBERS:,} files; "
            "name the files to read"
        )


def check_unpacked_size(name: str, unpacked_bytes: int, packed_bytes: int) -> None:
    allowed_bytes = max(UNPACKED_BYTES_AT_ANY_RATIO, MAX_PACKING_RATIO * packed_bytes)
    if unpacked_bytes > min(allowed_bytes, MAX_UNPACKED_BYTES):
        raise InputError(
            f"{name}: its unpacked size is over the limit of {MAX_UNPACKED_BYTES >> 30} GB or "
            f"{MAX_PACKING_RATIO} times the packed size; if it is a real recording, unpack it first"
        )
