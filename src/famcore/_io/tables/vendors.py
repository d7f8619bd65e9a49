"""What each vendor's export means but does not say in its column names."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from famcore._io.tables.layout import split_cells
from famcore._io.tables.stamps import parse_stamp, shape_of, to_datetime
from famcore._io.tables.table import NoMotionError, Table
from famcore._io.units import STANDARD_GRAVITY_M_S2

_NUMBER = r"(\d{1,6}(?:[.,]\d+)?)"
_RATE = (
    r"(?:(?:sampl\w*|update|output|measurement|data)[ _]?(?:rate|freq\w*)|^\W*(?:fs|rate|odr))"
    rf"(?:\W*hz)?\W{{1,8}}{_NUMBER}(?![\d.,]*\s*(?:[mk]|s\b))"
)
# An MT counts at 10 kHz and samples at 10 Hz or more; a DOT, at 1 MHz and 800 Hz or less.
_MOST_MT_TICKS = 1_100
_GENEACTIV_EPOCH_COLUMNS = 12


@dataclass(frozen=True)
class Hints:
    device: str = "table"
    names: Sequence[str] = ()
    """Plainer names for the columns. An empty one hides its column."""
    units: Mapping[str, str] = field(default_factory=dict)
    """For columns that state none, by quantity."""
    likely_gyr_unit: str | None = None
    """For when the data cannot tell."""
    rate_hz: float | None = None
    start: datetime | None = None
    """Of the first row, unless `resumes` is given."""
    resumes: tuple[tuple[float, float], ...] = ()
    """For a clock that stops in pauses: (its reading, seconds from `start`) at each start."""
    zone: tzinfo | None = None
    day_first: bool | None = None
    acc_range_m_s2: float | None = None
    apple_sign: bool | None = False
    """Acceleration is minus specific force, as on iOS. None: only if it is in g."""
    title_rows: int = 0
    """Rows of numbers that are not samples."""
    accessory: bool = False
    """A watch, in the export of a phone."""


def _title(table: Table, pattern: str) -> str:
    match = re.search(pattern, table.titles, re.IGNORECASE | re.MULTILINE)
    return match[1].strip() if match else ""


def _title_number(table: Table, pattern: str) -> float | None:
    return float(_title(table, pattern).replace(",", ".") or 0) or None


def _has(table: Table, *patterns: str) -> bool:
    return all(any(re.fullmatch(p, name, re.IGNORECASE) for name in table.names) for p in patterns)


def _rename(table: Table, changes: Mapping[str, str]) -> list[str]:
    names = table.names
    for pattern, name in changes.items():
        names = [re.sub(f"(?i)^{pattern}$", name, old) for old in names]
    return names


def _rows_beside(table: Table, name: str) -> list[list[str]]:
    lines = table.beside(name).splitlines()
    separator = max("\t;,", key="".join(lines[:1]).count)
    return [split_cells(line, separator) for line in lines if line]


def _epochs(table: Table, what: str) -> NoMotionError:
    return NoMotionError(
        f"{table.name}: it holds {what} for each epoch, not acceleration; export the raw samples"
    )


def _actilife(table: Table, hints: Hints) -> Hints | None:
    if not _title(table, "(Created By ActiGraph)"):
        return None
    if _title(table, r"Epoch Period \(hh:mm:ss\)\W*([\d:]+)").strip("0:"):
        raise _epochs(table, "activity counts")
    order = _title(table, r"date format ([dmy])").lower()
    date = _title(table, r"Start Date\W+(\d+[-/.]\w+[-/.]\d+)")
    time = _title(table, r"Start Time\W+(\d[\d:.]+(?: [ap]m)?)")
    return Hints(
        device=_title(table, r"Created By (.*?ActiLife v[\d.]+)") or "ActiGraph",
        names=_rename(table, {r"Axis ?(\d)": r"acc \1"}),
        units={"acc": "g", "gyr": "deg/s", "mag": "uT"},
        rate_hz=_title_number(table, rf"at {_NUMBER} ?Hz"),
        start=parse_stamp(f"{date} {time}", order == "d") if order else None,
        day_first=order == "d" if order else None,
    )


def _geneactiv(table: Table, hints: Hints) -> Hints | None:
    if not _title(table, r"Device Type\W+(GENEA)"):
        return None
    if sum(column.kind != "empty" for column in table.columns) >= _GENEACTIV_EPOCH_COLUMNS:
        raise _epochs(table, "means")
    zone = shape_of("00:00:00 " + _title(table, r"Time Zone\W+(GMT ?[-+]\d\d?(?::\d\d)?)"))
    range_g = _title_number(table, rf"^Range\W+\d+ to {_NUMBER}")
    names = ["time", "acc x", "acc y", "acc z"] + [""] * len(table.columns)
    return replace(
        hints,
        device="GENEActiv",
        names=() if any(table.names) else names[: len(table.columns)],
        units={"acc": "g"},
        zone=zone.offset if zone else None,
        acc_range_m_s2=range_g and range_g * STANDARD_GRAVITY_M_S2,
    )


def _usual_step(table: Table, name: str) -> float | None:
    cells = next((c.cells for c in table.columns if c.name.lower() == name), ())
    ticks = [float(cell) for cell in cells if cell.isdecimal()]
    return float(np.median(np.diff(ticks))) if len(ticks) > 1 else None


def _xsens(table: Table, hints: Hints) -> Hints | None:
    """MT Manager and the DOT apps share their column names, but not their units."""
    titled = _title(table, r"^\W*//.*(Firmware Version|Scenario|MT Manager|Update Rate)")
    if not (_has(table, "SampleTimeFine") or (titled and _has(table, "Acc_X|(Packet)?Counter"))):
        return None
    ticks = _usual_step(table, "sampletimefine")
    is_dot = _title(table, r"^\W*(DeviceTag)") or (not titled and (ticks or 0) > _MOST_MT_TICKS)
    changes = {r"UTC_.*|Year|Month|Day|Second|SampleTimeCoarse": ""}
    period_s = ticks / (1e6 if is_dot else 1e4) if ticks else 1 / (hints.rate_hz or np.inf)
    if period_s > 0 and not _has(table, "Acc_X"):
        # Increments over one period. A small turn's quaternion holds half its angle.
        changes[r"(?:dv\[|VelInc_)(\w)\]?"] = rf"acc \1 ({period_s:.9f}/m/s^2)"
        changes[r"(?:dq_|OriInc_q)([xyz123])"] = rf"gyr \1 ({period_s / 2:.9f}/rad/s)"
    units = {"gyr": "deg/s", "time": "us"} if is_dot else {"gyr": "rad/s", "time": "10000/s"}
    return replace(
        hints,
        device="Movella DOT" if is_dot else "Xsens MT",
        names=_rename(table, changes),
        units={"acc": "m/s^2", **units},
    )


def _shimmer(table: Table, hints: Hints) -> Hints | None:
    if not _has(table, r".*(Accel_(LN|WR)|Gyro|Mag)_X_(UN)?CAL.*"):
        return None
    names = _rename(table, {r"(.*_UNCAL)( \(.*)?": r"\1 (counts)"})
    return replace(hints, device="Shimmer", names=names, units={"acc": "m/s^2", "gyr": "deg/s"})


def _metawear(table: Table, hints: Hints) -> Hints | None:
    if not _has(table, r"epoch? \(ms\)", r"x-axis.*"):
        return None
    return replace(hints, device="MetaWear")


def _x_imu(table: Table, hints: Hints) -> Hints | None:
    """Packets of every kind share one count, which the DateTime file ties to a clock."""
    if not _has(table, "Packet number", r"Gyroscope X \(.*"):
        return None
    rows = _rows_beside(table, table.label.rpartition("_")[0] + "_DateTime.csv")
    dated = [
        (int(row[0]), moment)
        for row in rows
        if len(row) == 7 and all(cell.isdecimal() and len(cell) < 12 for cell in row)
        if (moment := parse_stamp("{}-{}-{} {}:{}:{}".format(*row[1:]), False))
    ][2:]  # The first two come at start-up, off the beat.
    name = ""
    seconds = [(moment - dated[0][1]).total_seconds() for _, moment in dated]
    if dated and seconds[-1] >= 10:
        name = f"time ({np.polyfit(seconds, [packet for packet, _ in dated], 1)[0]:.4f}/s)"
    return replace(hints, device="x-io x-IMU", names=_rename(table, {"Packet number": name}))


def _x_io(table: Table, hints: Hints) -> Hints | None:
    if _has(table, r"Timestamp \(us\)", r"(Gyroscope X|X Axis) \(.*"):
        return replace(hints, device="x-io x-IMU3")
    if _has(table, r"Time \(s\)", r"Gyroscope X \(deg/s\)", r"Barometer \(hPa\)"):
        return replace(hints, device="x-io NGIMU")
    return None


def _phyphox(table: Table, hints: Hints) -> Hints | None:
    """Its clock stops while the recording is paused; meta/time.csv has the real times."""
    if not (
        _has(table, r"\w+ \(s\)") and re.fullmatch(r"\d[.,]\d{6,}E[-+]?\d+", _first_cell(table))
    ):
        return None
    hints = replace(hints, device="phyphox")
    starts = [row for row in _rows_beside(table, "meta/time.csv") if row[0] == "START"]
    with suppress(ValueError, IndexError):
        times = np.array([[float(row[at].replace(",", ".")) for at in (1, 2)] for row in starts])
        shape = shape_of(starts[0][-1])
        start = to_datetime(times[0, 1] * 1e6, (shape and shape.offset) or UTC)
        if start and np.isfinite(times).all():
            resumes = [(reading, unix - times[0, 1]) for reading, unix in times.tolist()]
            return replace(hints, start=start, resumes=tuple(resumes))
    return hints


def _first_cell(table: Table) -> str:
    return "".join(table.columns[0].cells[:1])


def _sensor_logger(table: Table, hints: Hints) -> Hints | None:
    if not _has(table, "time", "seconds_elapsed"):
        return None
    if _has(table, "devicelocation"):
        raise NoMotionError(f"{table.name}: it is from headphones; give the phone's own files")
    about = dict(zip(*[*_rows_beside(table, "Metadata.csv"), [], []][:2], strict=False))
    zone = None
    with suppress(ZoneInfoNotFoundError, ValueError, OSError):
        name = about.get("recording timezone", "")
        zone = ZoneInfo(name) if "/" in name else None
    apple = about.get("platform", "").lower() == "ios" and about.get("standardisation") != "true"
    linear = re.match("(?!.*(uncal|total)).*accelerometer", table.label, re.IGNORECASE)
    return Hints(
        device="Sensor Logger",
        names=_rename(table, {"([xyz])": r"linear acceleration \1"}) if linear else (),
        units={"gyr": "rad/s", "mag": "uT"},
        zone=zone,
        apple_sign=apple if "platform" in about else None,
        accessory=bool(re.match("watch|wrist", table.label, re.IGNORECASE)),
    )


def _physics_toolbox(table: Table, hints: Hints) -> Hints | None:
    alone = len(table.columns) <= 6 and _has(table, r"time", r"[wB]x( ?\(.*)?")
    if not (_has(table, r"gFx.*") or _has(table, r"ax\b.*", r"aT\b.*") or alone):
        return None
    changes = {
        r"a([xyz])\b.*": r"linear acceleration \1 (m/s^2)",
        r"B([xyz])\b(.*)": r"mag \1\2",
    }
    return replace(
        hints,
        device="Physics Toolbox",
        names=_rename(table, changes),
        units={"gyr": "rad/s", "mag": "uT"},
    )


def _core_motion(table: Table, hints: Hints) -> Hints | None:
    """Apps that keep the names of Apple's motion library keep its units and sign too."""
    if not _has(table, r"(accelerometerAcceleration|(motion)?UserAcceleration)[._]?X(\(G\))?"):
        return None
    names = _rename(table, {"motionMagneticField.*": ""})
    return replace(hints, device="iOS app", names=names, units={"gyr": "rad/s"}, apple_sign=True)


def _empatica(table: Table, hints: Hints) -> Hints | None:
    tops = {column.cells[:2] for column in table.columns}
    top = re.fullmatch(r"(\d{10})\.0+ ([1-9]\d{0,2})\.0+", " ".join(min(tops)))
    if any(table.names) or len(table.columns) != 3 or len(tops) > 1 or not top:
        return None
    return Hints(
        device="Empatica E4",
        names=[f"acc {axis} (64/g)" for axis in "xyz"],
        rate_hz=float(top[2]),
        start=to_datetime(int(top[1]) * 1e6, UTC),
        title_rows=2,
    )


def _axivity(table: Table, hints: Hints) -> Hints | None:
    if any(table.names) or not re.fullmatch(r"[\d-]{10} [\d:]{8}\.\d{3}", _first_cell(table)):
        return None
    return replace(hints, device="table with no header, as from Axivity", likely_gyr_unit="deg/s")


_VENDORS: tuple[Callable[[Table, Hints], Hints | None], ...] = (
    _actilife,
    _geneactiv,
    _xsens,
    _shimmer,
    _metawear,
    _x_imu,
    _x_io,
    _phyphox,
    _sensor_logger,
    _physics_toolbox,
    _core_motion,
    _empatica,
    _axivity,
)


def find_hints(table: Table) -> Hints:
    start = _title(table, r"^\W*start(?:[ _]?(?:date|time))*\W+(\d{4}[-/.].*?)[\s,;\"]*$")
    hints = Hints(rate_hz=_title_number(table, _RATE), start=parse_stamp(start, False))
    return next(filter(None, (vendor(table, hints) for vendor in _VENDORS)), hints)
