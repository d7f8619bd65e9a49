"""The bytes of a plain, packed or archived file, as UTF-8 or ASCII chunks of whole lines."""

import codecs
from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePath, PurePosixPath

from famcore._errors import InputError
from famcore._io import limits
from famcore._io.binary.content import Content, zip_members
from famcore._io.tables.table import Damage

_SMALL_FILE_BYTES = 1 << 16


@dataclass(frozen=True)
class Stream:
    name: str
    path: PurePath
    """Within its folder or archive."""
    content: Callable[[], Content]
    beside: Callable[[str], str]


def file_stream(path: Path, folder: Path | None = None) -> Stream:
    def beside(name: str) -> str:
        return _small_text(file_stream(other)) if (other := path.parent / name).is_file() else ""

    inner = path.relative_to(folder or path.parent)
    return Stream(str(path), inner, partial(Content.of_file, path), beside)


def archive_streams(path: Path) -> list[Stream]:
    members = zip_members(path)
    limits.check_file_count(str(path), len(members))
    streams: dict[PurePath, Stream] = {}

    def beside(folder: PurePath, name: str) -> str:
        stream = streams.get(folder / name.lower())
        return _small_text(stream) if stream else ""

    for name, member in members.items():
        inner = PurePosixPath(name.replace("\\", "/"))
        content = partial(member.content, path)
        streams[inner] = Stream(f"{path}/{inner}", inner, content, partial(beside, inner.parent))
    return list(streams.values())


def _small_text(stream: Stream) -> str:
    chunk, _ = next(line_chunks(stream, Damage()), (b"", 1.0))
    return decode(chunk[:_SMALL_FILE_BYTES])


def decode(text: bytes) -> str:
    """Only names and units depend on the code page, and Windows' pages agree on ° and µ."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", "replace")


def _wide_encoding(start: bytes) -> str | None:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = (start[first:400:2].count(0) / max(len(start[first:400:2]), 1) for first in (0, 1))
    if abs(even - odd) > 0.7:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _line_end(text: bytes, start: int, stop: int) -> int:
    """Just past the last line ending in the range, or 0."""
    feed = text.rfind(b"\n", start, stop)
    return max(feed, text.rfind(b"\r", max(feed, start), stop)) + 1


def _whole_lines_end(text: bytes, name: str) -> int:
    start = 0
    while len(text) - start > limits.MAX_LINE_BYTES:
        start = _line_end(text, start, start + limits.MAX_LINE_BYTES + 1)
        if not start:
            raise InputError(
                f"{name}: a line is longer than the limit of {limits.MAX_LINE_BYTES:,} bytes, "
                "so this is not a table with one sample a row"
            )
    return _line_end(text, 0, len(text))


def line_chunks(stream: Stream, damage: Damage) -> Generator[tuple[bytes, float], None, None]:
    """Only the last chunk may lack a line ending."""
    decoder = None
    waiting, fraction_read = b"", 0.0
    for index, (piece, fraction, _) in enumerate(stream.content().pieces(damage.add)):
        if index == 0 and (encoding := _wide_encoding(piece)):
            decoder = codecs.getincrementaldecoder(encoding)("replace")
        text = decoder.decode(piece).encode() if decoder else piece
        if index == 0:
            text = text.removeprefix(codecs.BOM_UTF8)
        # Some devices pad with zero bytes, and so does a card that lost power.
        if b"\0" in text:
            text = text.translate(None, b"\0")
        end = _whole_lines_end(waiting, stream.name)
        if end and text:
            yield waiting[:end], fraction_read
            waiting = waiting[end:]
        waiting, fraction_read = waiting + text, fraction
    if waiting:
        _whole_lines_end(waiting, stream.name)
        yield waiting, 1.0
