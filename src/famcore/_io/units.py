"""Units as people spell them, and their size in m/s², rad/s, µT and seconds."""

import math
import re
import unicodedata
from typing import NamedTuple

from famcore._errors import InputError

STANDARD_GRAVITY_M_S2 = 9.80665


class Unit(NamedTuple):
    quantity: str
    """acc, gyr, mag or time."""
    name: str
    size: float


_SECOND = r"(s|secs?|seconds?)"
_PER = r"(/|per|p)?"
_SPELLINGS = {
    Unit("acc", "m/s^2", 1.0): rf"m(et(er|re)s?)?{_PER}{_SECOND}(-?2|/?{_SECOND}|sq(uared)?)",
    Unit("acc", "g", STANDARD_GRAVITY_M_S2): r"g|g'?s|g-?force|gn",
    Unit("acc", "mg", STANDARD_GRAVITY_M_S2 / 1e3): r"mg|milli-?g",
    Unit("acc", "cm/s^2", 1e-2): rf"cm{_PER}{_SECOND}(-?2|/s)",
    Unit("acc", "mm/s^2", 1e-3): rf"mm{_PER}{_SECOND}(-?2|/s)",
    Unit("acc", "ft/s^2", 0.3048): rf"ft{_PER}{_SECOND}(-?2|/s)",
    Unit("gyr", "rad/s", 1.0): rf"rad(ians?|s)?({_PER}{_SECOND}(-1)?)?",
    Unit("gyr", "mrad/s", 1e-3): rf"mrad{_PER}{_SECOND}",
    Unit("gyr", "deg/s", math.pi / 180): rf"(deg(rees?|s)?|°|o|d|grad){_PER}{_SECOND}(-1)?",
    Unit("gyr", "mdeg/s", math.pi / 180e3): rf"m(deg|°|d){_PER}{_SECOND}",
    Unit("gyr", "rpm", math.tau / 60): r"rpm",
    Unit("mag", "uT", 1.0): r"ut|(u|micro)-?teslas?|microt",
    Unit("mag", "nT", 1e-3): r"nt|nanoteslas?",
    Unit("mag", "mT", 1e3): r"mt|milliteslas?",
    Unit("mag", "T", 1e6): r"t|teslas?",
    Unit("mag", "gauss", 100.0): r"gauss|ga|localflux",
    Unit("mag", "mgauss", 0.1): r"(m|milli)gauss|mga",
    Unit("mag", "a.u.", 1.0): r"au|arbitrary",
    Unit("time", "s", 1.0): _SECOND,
    Unit("time", "ms", 1e-3): rf"(m|milli){_SECOND}",
    Unit("time", "us", 1e-6): rf"(u|micro){_SECOND}",
    Unit("time", "ns", 1e-9): rf"(n|nano){_SECOND}",
    Unit("time", "min", 60.0): r"min|mins|minutes",
    Unit("time", "h", 3600.0): r"h|hours",
    Unit("time", "days", 86400.0): r"days",
}
UNITS = {unit.name: unit for unit in _SPELLINGS}
# Beside a magnetic field, G is the gauss.
_FIELD_HOMONYMS = {"g": UNITS["gauss"], "mg": UNITS["mgauss"]}
_COUNTS = re.compile(r"(\d+\.?\d*)\s*(?:counts?|lsb)?\s*(?:/|per)\s*(.+)", re.IGNORECASE)


def find_unit(text: str, quantity: str | None = None) -> Unit | None:
    """The unit that the text spells, if it is one of the quantity."""
    plain = unicodedata.normalize("NFKC", text).lower().replace("μ", "u").replace("−", "-")
    plain = re.sub(r"[\s^*·⋅_.(){}\[\]]", "", plain)
    for unit, spelling in _SPELLINGS.items():
        if re.fullmatch(spelling, plain):
            meant = _FIELD_HOMONYMS.get(unit.name, unit) if quantity == "mag" else unit
            return meant if quantity in (None, meant.quantity) else None
    return None


def parse_unit(text: object, quantity: str) -> Unit:
    """A unit given by the user: a name, or counts to a unit, as in 256/g."""
    if isinstance(text, str):
        if unit := find_unit(text, quantity):
            return unit
        counts = _COUNTS.fullmatch(text.strip())
        if counts and 1e-9 < float(counts[1]) < 1e12 and (unit := find_unit(counts[2], quantity)):
            return Unit(quantity, f"{counts[1]} counts/{unit.name}", unit.size / float(counts[1]))
    names = [unit.name for unit in _SPELLINGS if unit.quantity == quantity]
    raise InputError(
        f"unknown {quantity}_unit {text!r}; use one of {', '.join(names)}, "
        f"or counts to a unit, such as 256/{names[1]}"
    )
