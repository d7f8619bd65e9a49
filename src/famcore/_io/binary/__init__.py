"""Readers of the files that devices write themselves, recognised by their content."""

import shutil
import tempfile
import weakref
from contextlib import ExitStack
from pathlib import Path

from famcore._errors import InputError
from famcore._io.binary import axivity, famrec, geneactiv, gt3x
from famcore._io.binary.content import Content, zip_members
from famcore._io.source import Source

_HEAD_BYTES = 1 << 16
_ZIP_MAGIC = b"PK\x03\x04"
_SUFFIXES = (".cwa", ".bin", ".gt3x", ".famrec")


def open_binary(path: Path) -> Source | None:
    """None if the file is of no such kind. It may be gzipped, or zipped."""
    content = Content.of_file(path)
    if content.packing or content.head(len(_ZIP_MAGIC)) != _ZIP_MAGIC:
        return _open_content(content)
    members = zip_members(path)
    if source := gt3x.open_archive(path, members):
        return source
    # macOS adds a hidden twin of each file.
    names = [name for name in members if name.endswith(_SUFFIXES) and "__macosx/" not in name]
    if not names or not (source := _open_content(members[names[0]].content(path))):
        return None
    if len(names) > 1:
        raise InputError(f"{path.name} holds {len(names)} device files; unzip it, and give those")
    return source


def _open_content(content: Content) -> Source | None:
    head = content.head(_HEAD_BYTES)
    if head.startswith(_ZIP_MAGIC):
        return _open_packed_archive(content)
    if head.startswith(famrec.MAGIC):
        return famrec.open_content(content, head)
    if geneactiv.recognises(head):
        return geneactiv.open_content(content, head)
    if axivity.recognises(head):
        return axivity.open_content(content, head)
    return None


def _open_packed_archive(content: Content) -> Source:
    """A zip is read from its end, so a packed one needs a copy, which goes with the Source."""
    with ExitStack() as cleanup:
        folder = tempfile.mkdtemp(prefix="famcore-")
        cleanup.callback(shutil.rmtree, folder, ignore_errors=True)
        copy, problems = Path(folder, content.path.name), list[str]()
        with copy.open("wb") as file:
            file.writelines(piece.data for piece in content.pieces(problems.append))
        if not (source := gt3x.open_archive(copy, zip_members(copy))):
            raise InputError(f"{copy.name} is packed twice; unpack it once, and give that")
        source.problems += problems
        weakref.finalize(source, cleanup.pop_all().close)
    return source
