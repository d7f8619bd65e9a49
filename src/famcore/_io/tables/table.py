"""What every kind of table offers: described columns, then batches of the wanted ones."""

import re
from collections import Counter
from collections.abc import Callable, Generator, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from typing import Any, Literal, TypeAlias

from famcore._errors import InputError

Kind: TypeAlias = Literal["number", "stamp", "text", "empty"]

HEAD_ROWS = 200
_MOST_QUOTED = 20


class NoMotionError(InputError):
    """A file that holds no motion signal, as most files of an app's export do."""


@dataclass(frozen=True)
class Column:
    name: str
    """With the unit and the group from rows of their own. Empty if the table has no names."""
    kind: Kind
    cells: tuple[str, ...]
    """The filled ones of the first HEAD_ROWS, as text."""
    zone: tzinfo | None = None


@dataclass(frozen=True)
class Batch:
    cells: dict[int, Any]
    """By column: float64 with NaN where numbers were wanted, otherwise an Arrow array."""
    rows: int
    fraction_read: float


@dataclass
class Damage:
    """What one pass could not read: for each place, a count and the first example."""

    counts: Counter[Hashable] = field(default_factory=Counter)
    wordings: dict[Hashable, tuple[str, str]] = field(default_factory=dict)

    def add(self, what: str, count: int = 0, example: str = "", place: Hashable = None) -> None:
        key = what if place is None else place
        self.counts[key] += count
        self.wordings.setdefault(key, (what, example))

    def absorb(self, other: "Damage") -> None:
        for key, (what, example) in other.wordings.items():
            self.add(what, other.counts[key], example, key)

    def describe(self, key: Hashable) -> str:
        what, example = self.wordings[key]
        count = f": {self.counts[key]:,}" if self.counts[key] else ""
        return what + count + (f", such as {example[:80]!r}" if example else "")


def _plain_name(name: str) -> str:
    return "".join(name.casefold().split())


def _nothing_beside(name: str) -> str:
    return ""


@dataclass(frozen=True)
class Table:
    name: str
    columns: tuple[Column, ...]
    batches: Callable[[Mapping[int, Kind], Damage], Generator[Batch, None, None]]
    titles: str = ""
    """The lines above the column names."""
    label: str = ""
    """The file's own name, which may be all that tells which sensor it holds."""
    beside: Callable[[str], str] = _nothing_beside
    """The text of a small file in the same folder or archive, or nothing."""
    sensor: str | None = None
    """The sensor of columns that name none."""

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def renamed(self, names: Sequence[str]) -> "Table":
        pairs = zip(self.columns, names, strict=True)
        return replace(self, columns=tuple(replace(column, name=name) for column, name in pairs))

    def without_first(self, rows: int) -> "Table":
        """For a table whose wanted columns are all numbers."""

        def batches(wanted: Mapping[int, Kind], damage: Damage) -> Generator[Batch, None, None]:
            skipped = rows
            for batch in self.batches(wanted, damage):
                if batch.rows > skipped:
                    cells = {index: cells[skipped:] for index, cells in batch.cells.items()}
                    yield Batch(cells, batch.rows - skipped, batch.fraction_read)
                skipped = 0

        return replace(self, batches=batches) if rows else self

    def read(self, wanted: Mapping[int, Kind]) -> Generator[Batch, None, None]:
        """A look at the data before the pass that counts its faults."""
        return self.batches(wanted, Damage())

    def find(self, column: str | int) -> int:
        """A column that the user gives, by name or by position from 1."""
        text = str(column).strip()
        for plain in (str, _plain_name, lambda name: _plain_name(re.split(r"[(\[]", name)[0])):
            found = [index for index, name in enumerate(self.names) if plain(name) == plain(text)]
            if len(found) == 1 and isinstance(column, str):
                return found[0]
        if text.isdecimal() and 1 <= int(text) <= len(self.columns):
            return int(text) - 1
        raise self.refusal(f"no single column is {column!r}; it has {self.quote_all()}")

    def quote_all(self) -> str:
        more = ", ..." if len(self.columns) > _MOST_QUOTED else ""
        return self.quote(*range(min(len(self.columns), _MOST_QUOTED))) + more

    def refusal(self, reason: str) -> InputError:
        return InputError(f"{self.name}: {reason}")

    def quote(self, *indices: int) -> str:
        """Columns as messages name them."""
        names = [self.columns[index].name[:60] for index in indices]
        return ", ".join(
            repr(name) if name else f"column {index + 1}"
            for index, name in zip(indices, names, strict=True)
        )
