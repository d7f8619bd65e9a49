"""The bytes of a file or of a zip member, in bounded pieces.

The gzip and zipfile modules discard their last piece at a cut or a bad checksum, and zipfile cannot
open a cut archive at all. Here every byte that can be had is given.
"""

import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Literal, NamedTuple

from famcore._errors import InputError
from famcore._io.limits import MAX_ARCHIVE_MEMBERS, check_unpacked_size

PIECE_BYTES = 1 << 20
# What is lost at a fault in compressed data is at most what this much unpacks to.
_PACKED_PIECE_BYTES = 1 << 14
_GZIP_MAGIC = b"\x1f\x8b\x08"
_WINDOW_BITS = {"gzip": 31, "deflate": -15}
_LOCAL_HEADER = struct.Struct("<4s2xHH4xII4xHH")
_ENCRYPTED, _SIZES_COME_LATER = 0x01, 0x08


class Piece(NamedTuple):
    data: bytes
    fraction_read: float
    at_end: bool


@dataclass(frozen=True)
class Content:
    path: Path
    offset: int
    size: int
    packing: Literal["gzip", "deflate"] | None = None
    crc: int | None = None

    @classmethod
    def of_file(cls, path: Path) -> "Content":
        with path.open("rb") as file:
            packed = file.read(len(_GZIP_MAGIC)) == _GZIP_MAGIC
        return cls(path, 0, path.stat().st_size, "gzip" if packed else None)

    def head(self, size: int) -> bytes:
        return next(self._stretches(lambda _: None, size), (b"",))[0][:size]

    def pieces(self, note: Callable[[str], None], skip_bytes: int = 0) -> Iterator[Piece]:
        """At least one. Faults of the container go to `note`."""
        stretches = self._stretches(note, PIECE_BYTES)
        data, fraction_read = next(stretches, (b"", 1.0))
        data = data[skip_bytes:]
        for following in stretches:
            yield Piece(data, fraction_read, at_end=False)
            data, fraction_read = following
        yield Piece(data, 1.0, at_end=True)

    def _stretches(self, note: Callable[[str], None], size: int) -> Iterator[tuple[bytes, float]]:
        crc = unpacked_bytes = 0
        with self.path.open("rb") as file:
            file.seek(self.offset)
            for data in self._unpack(file, size, note) if self.packing else self._read(file, size):
                packed_bytes = file.tell() - self.offset
                unpacked_bytes += len(data)
                check_unpacked_size(self.path.name, unpacked_bytes, packed_bytes)
                if self.crc is not None:
                    crc = zlib.crc32(data, crc)
                yield data, packed_bytes / (self.size + 1)
        if self.crc not in (None, crc):
            note("the archive's checksum does not match: the file was cut short or changed")

    def _read(self, file: BinaryIO, size: int) -> Iterator[bytes]:
        while data := file.read(min(size, self.offset + self.size - file.tell())):
            yield data

    def _unpack(self, file: BinaryIO, size: int, note: Callable[[str], None]) -> Iterator[bytes]:
        window_bits = _WINDOW_BITS[self.packing or "deflate"]
        unpacker = zlib.decompressobj(window_bits)
        ready = bytearray()
        try:
            for packed in self._read(file, _PACKED_PIECE_BYTES):
                while packed and not (unpacker.eof and self.packing == "deflate"):
                    if unpacker.eof:  # gzip files may be joined end to end
                        unpacker = zlib.decompressobj(window_bits)
                    ready += unpacker.decompress(packed, size)
                    packed = unpacker.unused_data if unpacker.eof else unpacker.unconsumed_tail
                    if len(ready) >= size:
                        yield bytes(ready)
                        ready.clear()
            ready += unpacker.flush()
            if not unpacker.eof:
                note("the compressed data are cut short; what came after is lost")
        except zlib.error:
            note("the compressed data are damaged; the last samples may be wrong, and more lost")
        if ready:
            yield bytes(ready)


class Member(NamedTuple):
    """A zip member, known by its name before it is known whether it can be read."""

    header_offset: int
    size: int | None
    crc: int | None

    def content(self, path: Path) -> Content:
        with path.open("rb") as file:
            header = _local_header(file, self.header_offset)
        if header is None:
            raise InputError(f"{path.name}: the archive is damaged; copy it from the device again")
        if header.flags & _ENCRYPTED or header.method not in (0, zipfile.ZIP_DEFLATED):
            raise InputError(
                f"{path.name}: the archive is encrypted or packed in an unusual way; "
                "zip it again with ordinary settings"
            )
        left = max(path.stat().st_size - header.data_offset, 0)
        size = left if self.size is None else min(self.size, left)
        packing: Literal["deflate"] | None = "deflate" if header.method else None
        return Content(path, header.data_offset, size, packing, self.crc)


class _LocalHeader(NamedTuple):
    name: str
    flags: int
    method: int
    data_offset: int
    member: Member


def _local_header(file: BinaryIO, offset: int) -> _LocalHeader | None:
    if not 0 <= offset < file.seek(0, 2) - _LOCAL_HEADER.size:
        return None
    file.seek(offset)
    magic, flags, method, crc, size, name_bytes, extra_bytes = _LOCAL_HEADER.unpack(
        file.read(_LOCAL_HEADER.size)
    )
    if magic != b"PK\x03\x04":
        return None
    name = file.read(name_bytes).decode(errors="replace")
    known = not flags & _SIZES_COME_LATER and 0 < size < 0xFFFF_FFFF
    member = Member(offset, size, crc) if known else Member(offset, None, None)
    return _LocalHeader(name, flags, method, file.tell() + extra_bytes, member)


def zip_members(path: Path) -> dict[str, Member]:
    """By lower-case name. The index is at the end, so a cut archive is walked from its start."""
    try:
        with zipfile.ZipFile(path) as archive:
            return {
                entry.filename.lower(): Member(entry.header_offset, entry.compress_size, entry.CRC)
                for entry in archive.infolist()
            }
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError, struct.error):
        pass
    members: dict[str, Member] = {}
    with path.open("rb") as file:
        header = _local_header(file, 0)
        for _ in range(MAX_ARCHIVE_MEMBERS):
            if header is None:
                break
            members[header.name.lower()] = header.member
            header = _local_header(file, header.data_offset + (header.member.size or 0))
    return members
