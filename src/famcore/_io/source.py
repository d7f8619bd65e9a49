"""What every reader gives: a description of the file, then its samples in bounded blocks."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, TypeAlias

from famcore._checks import Floats

Channel: TypeAlias = Literal["acc", "gyr", "mag"]
Room: TypeAlias = Callable[[int, float], tuple[Floats, dict[Channel, Floats]]]
"""Takes a block's rows and fraction_read, and gives the arrays for its times and values."""


@dataclass(frozen=True)
class Track:
    """Channels of one sensor that share their time stamps."""

    channels: tuple[Channel, ...]
    rate_hz: float
    """As measured from the time stamps, where there are any."""
    stated_rate_hz: float | None = None
    sensor: str | None = None
    """The sensor's name in a file that holds several: a site, where the name is one."""
    units: dict[Channel, str] = field(default_factory=dict)
    """As stored in the file. Blocks are always in m/s², rad/s and µT."""
    acc_range_m_s2: float | None = None
    timed: bool = True
    """False if its times are made from the stated rate."""


@dataclass(frozen=True)
class Block:
    """Consecutive stored samples of one track, neither resampled nor filled."""

    track: int
    """Index into Source.tracks."""
    time: Floats
    """Seconds from Source.start."""
    values: dict[Channel, Floats]
    """(N, 3) for each of the track's channels."""
    fraction_read: float
    """How much of the file has been read, for progress bars."""
    idle: tuple[tuple[float, float], ...] = ()
    """Spans, up to this block's end, in which the device lay still and stored nothing."""


@dataclass
class Source:
    """An opened file or table. Opening reads little; each call of `blocks` is one pass."""

    name: str
    device: str
    tracks: tuple[Track, ...]
    blocks: Callable[[], Iterator[Block]]
    start: datetime | None = None
    """Aware if the file gives UTC or an offset; otherwise naive, on the device's own clock."""
    guesses: list[str] = field(default_factory=list)
    """Everything that the reader worked out for itself."""
    problems: list[str] = field(default_factory=list)
    """What was lost or doubtful, each once. Complete after a pass; callers warn of them."""
    summer_shift_s: float = 0.0
    """What a pass added to its later stamps to undo summer time. The next file needs it too."""
    blocks_into: Callable[[Room], Iterator[Block]] | None = None
    """For some files of one track: a pass that unpacks where it is told, which saves a copy."""

    def note_problem(self, problem: str) -> None:
        if problem not in self.problems:
            self.problems.append(problem)

    def note_guess(self, guess: str) -> None:
        if guess not in self.guesses:
            self.guesses.append(guess)
