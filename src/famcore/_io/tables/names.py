"""What a column's name says: a quantity, an axis, a unit and a sensor."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from famcore._io.units import find_unit
from famcore._sensors import LIMB_PARTS

_MEANINGS = {
    "acc": "acc accl accel accels acce acceleration accelerations accelerometer accelero "
    "beschleunigung aceleracion acelerometro aceleracao accelerometre accelerazione versnelling",
    "gforce": "gf gforce",
    "gyr": "gyr gyro gyros gyroscope gyroskop giroscopio angularvelocity angularrate angularspeed "
    "angvel angrate rotationrate rotrate omega drehrate winkelgeschwindigkeit",
    "mag": "mag magn magnet magneto magnetometer magnetic magneticfield magfield magnetfeld "
    "compass",
    "gravity": "gravity grav",
    "best": "total wr widerange",
    "second": "ln lownoise raw uncal uncalibrated uncalib filtered filt smoothed",
    "last": "highg hg alt",
    "linear": "linear lin free user dynamic body lineare",
    "turning": "angular rotation rot vel velocity speed rate",
    "other": "q quat quaternion element dq dv inc euler angle angles orientation ori attitude pos "
    "position displacement bias offset drift earth global world gps force moment marker std sd "
    "var min max mean jerk covariance cov error accuracy gaze tilt",
    "with": "with including incl without no",
    "filler": "lowg fine axis achse value values cal calibrated data sensor sensors imu "
    "inertial motion field of in the csv txt tsv gz lower upper",
    "left": "left",
    "right": "right",
    "chest": "chest sternum thorax trunk torso",
    "back": "back lumbar lowback",
    "waist": "waist hip belt pelvis sacrum",
    "thigh": "thigh upperleg femur",
    "wrist": "wrist",
    "knee": "knee",
    "ankle": "ankle",
    "foot": "foot",
    "time": "time timestamp timestamps stamp datetime date epoch epoc elapsed unix utc clock "
    "uptime ticks millis micros nanos zeit zeitstempel datum uhrzeit tiempo temps tempo tijd "
    "tid aika czas",
    "counter": "counter packet sample samples index idx frame seq sequence count",
}
MEANING = {word: meaning for meaning, words in _MEANINGS.items() for word in words.split()}
_LIMBS = ("thigh", *LIMB_PARTS)
_LONGEST_NAME = 120
_BRACKETS = re.compile(r"[(\[{](.*)[)\]}]\s*$")
_AXES: tuple[str, ...] = ("x", "y", "z")
_OTHER_AXES: tuple[tuple[str, ...], ...] = (
    ("v|vert|vertical|is", "ml|mediolateral|lateral", "ap|pa|anteroposterior|forward"),
    ("0", "1", "2"),
    ("1", "2", "3"),
)


class Triple(NamedTuple):
    """Three columns whose names differ only in the axis."""

    columns: tuple[int, ...]
    words: tuple[str, ...]
    unit: str
    repeated: bool = False
    """More columns bear the same names."""


@lru_cache(maxsize=4096)
def _segment(word: str) -> tuple[str, ...] | None:
    """A run-together word as known words, with at most one letter left at its end."""
    if word in MEANING or len(word) <= 1:
        return (word,) if word else ()
    for length in range(min(len(word) - 1, 24), 2, -1):
        if word[:length] in MEANING and (rest := _segment(word[length:])) is not None:
            return (word[:length], *rest)
    return None


def words_of(text: str) -> tuple[str, ...]:
    """Lower-case words, split alike whether they come as back_acc, BackAcc or BACKACC."""
    plain = unicodedata.normalize("NFKD", text[:_LONGEST_NAME])
    words: list[str] = []
    for run in re.findall(r"[^\W\d_]+|\d+", re.sub("[\u0300-\u036f]", "", plain)):
        word = run.lower()
        if word[0] in "lr" and (rest := _segment(word[1:])) and MEANING.get(rest[0]) in _LIMBS:
            words += [word[0], *rest]
        else:
            parts = [run] if _segment(word) else re.sub("(?<=[a-z])(?=[A-Z])", " ", run).split()
            words += [piece for part in parts for piece in _segment(part.lower()) or [part.lower()]]
    joined: list[str] = []
    for word in words:
        if joined and joined[-1] + word in MEANING:
            joined[-1] += word
        else:
            joined.append(word)
    return tuple(joined)


def meanings_of(words: Sequence[str]) -> set[str]:
    return {MEANING[word] for word in words if word in MEANING}


def site_of(words: Sequence[str]) -> str | None:
    """A site such as back or left_thigh, or a limb part with no side."""
    meanings = meanings_of(words)
    for part in _LIMBS:
        if part in meanings:
            sides = [side for side in ("left", "right") if side in meanings or side[0] in words]
            return f"{sides[0]}_{part}" if len(sides) == 1 else part
    return next((site for site in ("back", "chest", "waist") if site in meanings), None)


def sensor_of(words: Sequence[str]) -> str | None:
    """A site, or else whatever in a name is not about the quantity."""
    own = [word for word in words if MEANING.get(word, "left") in ("left", "right")]
    return site_of(words) or "_".join(own) or None


def split_unit(name: str) -> tuple[str, str]:
    """The name without its unit, and the unit as written: in brackets, or as a last word."""
    name = name[:_LONGEST_NAME].strip()
    if (match := _BRACKETS.search(name)) and not re.fullmatch(r"\s*[xyzXYZ0-3]\s*", match[1]):
        # Of several pairs of brackets the last counts, but m/(s^2) is one unit.
        inner = re.split(r"[)\]}]\s*[(\[{]", match[1])
        if site_of(words_of(inner[-1])):
            stem, text = split_unit(name[: match.start()] + "".join(f"({i})" for i in inner[:-1]))
            return f"{stem} {inner[-1]}", text
        return " ".join([name[: match.start()], *inner[:-1]]), inner[-1].strip()
    for gap in re.finditer(r"[\s_,/-]+|(?<=[a-z])(?=[A-Z])", name):
        unit = find_unit(name[gap.end() :])
        if unit and gap.start() and unit.name not in ("T", "h"):
            return name[: gap.start()], name[gap.end() :]
    return name, ""


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text).lower()


def _match_axes(
    names: dict[int, tuple[str, str]], axes: Sequence[str], by_unit: bool
) -> list[Triple]:
    found: dict[tuple[str, str, str], list[list[int]]] = defaultdict(lambda: [[], [], []])
    stems = {}
    for index, (name, unit) in names.items():
        for axis, spelling in enumerate(axes):
            pattern = spelling if axes is _AXES else rf"(?:{spelling})(?![^\W_])"
            for match in re.finditer(pattern, name, re.IGNORECASE):
                before, after = name[: match.start()], name[match.end() :]
                key = (_letters(before), _letters(after), _letters(unit) if by_unit else "")
                found[key][axis].append(index)
                stems[key] = f"{before} {after}"
    triples = []
    for key, columns in found.items():
        if all(columns):
            first = tuple(indices[0] for indices in columns)
            units = {names[index][1] for index in first} - {""}
            if by_unit or len(units) <= 1:
                repeated = max(map(len, columns)) > 1
                triples.append(
                    Triple(first, words_of(stems[key]), min(units, default=""), repeated)
                )
    return triples


def find_triples(names: Sequence[str]) -> list[Triple]:
    left = {index: split_unit(name) for index, name in enumerate(names) if name}
    triples = []
    for axes, by_unit in ((_AXES, True), (_AXES, False), *((axes, True) for axes in _OTHER_AXES)):
        for triple in _match_axes(left, axes, by_unit):
            named = axes is _AXES or meanings_of(triple.words) & {"acc", "gyr", "mag"}
            if named and all(index in left for index in triple.columns):
                triples.append(triple)
                left = {index: left[index] for index in left if index not in triple.columns}
    return triples
