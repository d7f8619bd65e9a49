"""Readers for the files that devices write themselves, and for famcore's own recordings."""

from pathlib import Path

from famcore._io.binary import axivity, famrec, geneactiv, gt3x
from famcore._io.binary.content import Content
from famcore._io.source import Source

_HEAD_BYTES = 1 << 16


def open_binary(path: Path) -> Source | None:
    """None if the content is in none of these formats."""
    content = Content.of_file(path)
    head = content.head(_HEAD_BYTES)
    if head.startswith(b"PK\x03\x04"):
        return None if content.packing else gt3x.open_archive(path)
    if head.startswith(famrec.MAGIC):
        return famrec.open_content(content, head)
    if geneactiv.recognises(head):
        return geneactiv.open_content(content, head)
    if axivity.recognises(head):
        return axivity.open_content(content, head)
    return None
