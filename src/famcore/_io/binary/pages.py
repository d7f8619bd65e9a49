"""One pass over the pages of a device file, with an account of what was lost."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from famcore._core.decode import Pages
from famcore._errors import InputError
from famcore._io.binary.content import Content

PagesT = TypeVar("PagesT", bound=Pages)

# Searching is slow beside reading, so a file of rubbish is given up on.
MAX_DAMAGED_RUN_BYTES = 64 << 20


@dataclass
class Walk(Generic[PagesT]):
    content: Content
    scan: type[PagesT]
    header_bytes: int = 0
    note: Callable[[str], None] = field(default=lambda _: None)

    def __iter__(self) -> Iterator[tuple[PagesT, float]]:
        """The pages of each piece that has any, and the fraction of the file read."""
        rest, searching = b"", False
        damaged_bytes = unpaged_bytes = 0
        for piece in self.content.pieces(self.note, self.header_bytes):
            data = rest + piece.data
            pages = self.scan(data, piece.at_end, searching)
            rest, searching = data[pages.consumed :], pages.searching
            damaged_bytes += pages.damaged
            unpaged_bytes = 0 if len(pages.table) else unpaged_bytes + pages.consumed
            if len(pages.table):
                yield pages, piece.fraction_read
            if unpaged_bytes > MAX_DAMAGED_RUN_BYTES:
                self.note(
                    f"nothing readable in {MAX_DAMAGED_RUN_BYTES >> 20} MB; "
                    f"reading stopped {piece.fraction_read:.0%} of the way through"
                )
                break
        if damaged_bytes:
            where = "damaged or cut short at its end" if searching else "damaged"
            self.note(f"the file is {where}: {damaged_bytes:,} unreadable bytes were left out")

    def first(self) -> PagesT:
        """The first pages that hold samples."""
        for pages, _ in self:
            if pages.samples:
                return pages
        raise no_samples(self.content)


def no_samples(content: Content) -> InputError:
    return InputError(
        f"{content.path.name} holds no readable samples: the device recorded nothing or only "
        "epoch counts, or the file is damaged; download it from the device again"
    )
