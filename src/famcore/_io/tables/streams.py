"""The bytes of a plain, packed or archived file, as UTF-8 or ASCII chunks of whole lines."""

import bz2
import codecs
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePath, PurePosixPath
from typing import Any

from famcore._errors import InputError
from famcore._io import limits
from famcore._io.tables.table import Damage

CHUNK_BYTES = 2 << 20
_SMALL_FILE_BYTES = 1 << 16
_UNPACKERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh9": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_UNPACKING_ERRORS = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_ARCHIVE_ERRORS = (*_UNPACKING_ERRORS, RuntimeError, ValueError, OverflowError)


@dataclass(frozen=True)
class Stream:
    name: str
    path: PurePath
    """Within its folder or archive."""
    stored_bytes: int
    open: Callable[[], AbstractContextManager[tuple[Any, Callable[[], float]]]]
    """Gives the unpacked file, and a function that says how much of it has been read."""
    beside: Callable[[str], str]


def file_stream(path: Path, folder: Path | None = None) -> Stream:
    size = path.stat().st_size

    @contextmanager
    def opened() -> Iterator[tuple[Any, Callable[[], float]]]:
        with path.open("rb") as file:
            magic = file.peek(8)
            unpack = next((_UNPACKERS[key] for key in _UNPACKERS if magic.startswith(key)), None)
            yield unpack(file) if unpack else file, lambda: min(file.tell() / max(size, 1), 1.0)

    def beside(name: str) -> str:
        return _small_text(file_stream(other)) if (other := path.parent / name).is_file() else ""

    return Stream(str(path), path.relative_to(folder or path.parent), size, opened, beside)


def archive_streams(path: Path) -> list[Stream]:
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
    except _ARCHIVE_ERRORS as error:
        raise InputError(
            f"{path}: the zip is cut short or damaged ({error}); copy it again"
        ) from None
    if len(members) > limits.MAX_ARCHIVE_MEMBERS:
        raise InputError(
            f"{path}: the zip holds {len(members):,} files, over the limit of "
            f"{limits.MAX_ARCHIVE_MEMBERS:,}; unpack it and name the files to read"
        )
    size = path.stat().st_size
    limits.check_unpacked_size(str(path), sum(member.file_size for member in members), size)
    streams: dict[PurePath, Stream] = {}

    def beside(folder: PurePath, name: str) -> str:
        return _small_text(streams[folder / name]) if folder / name in streams else ""

    for member in members:
        inner = PurePosixPath(member.filename.replace("\\", "/"))
        opened = partial(_open_member, path, member)
        streams[inner] = Stream(
            f"{path}/{inner}", inner, size, opened, partial(beside, inner.parent)
        )
    return list(streams.values())


@contextmanager
def _open_member(path: Path, member: zipfile.ZipInfo) -> Iterator[tuple[Any, Callable[[], float]]]:
    with zipfile.ZipFile(path) as archive:
        try:
            file = archive.open(member)
        except _ARCHIVE_ERRORS as error:
            cause = "it needs a password" if member.flag_bits & 1 else error
            raise InputError(f"{path}: cannot unpack {member.filename!r}: {cause}") from None
        with file:
            yield file, lambda: file.tell() / max(member.file_size, 1)


def _small_text(stream: Stream) -> str:
    chunk, _ = next(line_chunks(stream, Damage()), (b"", 1.0))
    return decode(chunk[:_SMALL_FILE_BYTES])


def decode(text: bytes) -> str:
    """Only names and units depend on the code page, and Windows' pages agree on ° and µ."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", "replace")


def _pieces(stream: Stream, damage: Damage) -> Iterator[tuple[bytes, float]]:
    unpacked_bytes = 0
    with stream.open() as (file, fraction_read):
        ended = False
        while not ended:
            parts, size = [], 0
            # In small reads, so that all before a fault is kept.
            while size < CHUNK_BYTES and not ended:
                try:
                    parts.append(file.read1(CHUNK_BYTES - size))
                except _UNPACKING_ERRORS as error:
                    damage.add(f"the file is cut short or damaged ({error}); the rest is lost")
                    parts.append(b"")
                size += len(parts[-1])
                ended = not parts[-1]
            unpacked_bytes += size
            if unpacked_bytes > stream.stored_bytes:
                limits.check_unpacked_size(stream.name, unpacked_bytes, stream.stored_bytes)
            yield b"".join(parts), fraction_read()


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
    for index, (piece, fraction) in enumerate(_pieces(stream, damage)):
        if index == 0 and (encoding := _wide_encoding(piece)):
            decoder = codecs.getincrementaldecoder(encoding)("replace")
        text = decoder.decode(piece).encode() if decoder else piece
        if index == 0:
            text = text.removeprefix(codecs.BOM_UTF8)
        # Some devices pad with zero bytes, and so does a card that lost power.
        if b"\0" in text:
            text = text.replace(b"\0", b"")
        end = _whole_lines_end(waiting, stream.name)
        if end and text:
            yield waiting[:end], fraction_read
            waiting = waiting[end:]
        waiting, fraction_read = waiting + text, fraction
    if waiting:
        _whole_lines_end(waiting, stream.name)
        yield waiting, 1.0
