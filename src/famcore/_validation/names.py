"""The usual spellings of activities, and of the columns of a table of labels."""

import re
import unicodedata
from collections.abc import Mapping

from famcore._errors import InputError
from famcore._events import Activity, TransitionKind

FALL = "fall"
EVENT_KINDS = (*map(str, TransitionKind), FALL)

_SPELLINGS = {
    "standing": "stand stood stand_still standing_still quiet_standing",
    "sitting": "sit sat seated sit_still sitting_still quiet_sitting",
    "lying": "lie lay laying lying_still supine prone lying_supine lying_prone lying_back "
    "lying_left lying_right lying_side lying_on_back lying_on_side side_lying",
    "walking": "walk gait stepping level_walking stairs stair_climbing climbing_stairs upstairs "
    "downstairs stairs_up stairs_down up_stairs down_stairs walking_upstairs walking_downstairs "
    "stairs_ascending stairs_descending ascending_stairs descending_stairs",
    "running": "run jog jogging",
    "cycling": "cycle bike biking bicycling",
    "transition": "postural_transition transfer",
    "not_worn": "non_wear nonwear off_body",
    "sit_to_stand": "stand_up standing_up",
    "stand_to_sit": "sit_down",
    FALL: "falling",
}
_KNOWN = {name: name for name in (*map(str, Activity), *EVENT_KINDS)}
_KNOWN |= {word: name for name, words in _SPELLINGS.items() for word in words.split()}
_UNLABELLED = {
    "",
    "unknown",
    "other",
    "unlabelled",
    "unlabeled",
    "none",
    "null",
    "nan",
    "na",
    "n_a",
}
_UNLABELLED |= {Activity.UNKNOWN_POSTURE, Activity.UNKNOWN_MOVEMENT, Activity.NO_DATA}
_POSTURE_STEMS = {"standing": "stand", "sitting": "sit", "lying": "lie"}

_COLUMNS = {
    "start": "start|begin|onset|from",
    "end": "end|stop|offset|finish|to",
    "duration": "duration",
}
_UNITS_S = {"s": 1.0, "sec": 1.0, "secs": 1.0, "seconds": 1.0, "ms": 1e-3, "min": 60.0}
_UNITS_S |= {"msec": 1e-3, "ss_msec": 1.0, "hh_mm_ss": 1.0, "hh_mm_ss_ms": 1.0}
_ACTIVITY_COLUMNS = ("activity", "label", "behaviour", "behavior", "class", "annotation", "posture")


def plain(text: object) -> str:
    """Lower case, with words joined by underscores."""
    if isinstance(text, float) and text.is_integer():
        text = int(text)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", str(text)))
    return "_".join(re.findall(r"[^\W_]+", re.sub("->|→", " to ", spaced).lower()))


class Vocabulary:
    """Turns label names into famcore's, and remembers those it does not know."""

    def __init__(self, names: Mapping[str, str | None]) -> None:
        self.unknown: set[str] = set()
        self._given: dict[str, str | None] = {}
        for theirs, ours in names.items():
            word = plain(ours)
            if word not in _UNLABELLED and not _recognise(word):
                raise InputError(
                    f"cannot map {theirs!r} to {ours!r}; use an activity or a kind of transition, "
                    "such as walking or sit_to_stand"
                )
            self._given[plain(theirs)] = None if word in _UNLABELLED else _recognise(word)

    def translate(self, label: object) -> str | None:
        """The activity or kind of event, or None for time that is left out."""
        word = plain(label)
        if word in self._given:
            return self._given[word]
        if word in _UNLABELLED:
            return None
        name = _recognise(word)
        if name is None:
            self.unknown.add(str(label))
        return name


def _recognise(word: str) -> str | None:
    if pair := re.fullmatch(r"([a-z]+?)(?:_to_|_?2_?|_)([a-z]+)", word):
        before, after = (_POSTURE_STEMS.get(_KNOWN.get(part, "")) for part in pair.groups())
        if before and after and before != after:
            return f"{before}_to_{after}"
    return _KNOWN.get(word)


def find_columns(header: list[object]) -> dict[str, tuple[int, float]] | None:
    """Each column's index and its unit in seconds, or None if this row is no header."""
    words = [plain(cell) for cell in header]
    found = {}
    for role, spellings in _COLUMNS.items():
        pattern = f"(?:t_|time_)?(?:{spellings})(?:_?time)?(?:_({'|'.join(_UNITS_S)}))?"
        for index, word in enumerate(words):
            if role not in found and (match := re.fullmatch(pattern, word)):
                found[role] = (index, _UNITS_S[match[1] or "s"])
    activity = next((name for name in _ACTIVITY_COLUMNS if name in words), None)
    if not (activity and "start" in found and len(found) > 1):
        return None
    if "date" in words:
        found["date"] = (words.index("date"), 1.0)
    return found | {"activity": (words.index(activity), 1.0)}
