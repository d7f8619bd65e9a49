"""Writers of Axivity, GENEActiv and ActiGraph files. Values are in m/s² and rad/s."""

import calendar
import struct
import zipfile
from datetime import datetime, timedelta
from functools import reduce
from operator import xor

import numpy as np

G = 9.80665
START = datetime(2024, 2, 28, 23, 59, 30)

CWA_BLOCK = np.dtype(
    [
        ("magic", "S4"),
        ("fraction", "<u2"),
        ("session", "<u4"),
        ("sequence", "<u4"),
        ("stamp", "<u4"),
        ("scales", "<u2"),
        ("temperature", "<u2"),
        ("events", "u1"),
        ("battery", "u1"),
        ("rate", "u1"),
        ("layout", "u1"),
        ("stamp_index", "<i2"),
        ("count", "<u2"),
        ("samples", "u1", 480),
        ("checksum", "<u2"),
    ]
)


def write_cwa(path, acc, gyr=None, *, rate=50, start=START, **options):
    """acc is (N, 3), or an iterable of such chunks for a file too long to hold in memory."""
    chunks = [acc if gyr is None else np.hstack([gyr, acc])] if hasattr(acc, "shape") else acc
    per_block = 40 if gyr is not None else 120 if options.get("packed", True) else 80
    header = bytearray(b"MD\xfc\x03".ljust(1024, b"\0"))
    header[4], header[36] = 0x64 if gyr is not None else 0x17, _cwa_rate_code(rate)
    with path.open("wb") as file:
        file.write(header)
        first_block, rest = 0, None
        for chunk in chunks:
            rows = chunk if rest is None or not len(rest) else np.vstack([rest, chunk])
            whole = len(rows) // per_block * per_block
            file.write(cwa_blocks(rows[:whole], rate, start, first_block, **options).tobytes())
            first_block, rest = first_block + whole // per_block, rows[whole:]
        file.write(cwa_blocks(rest, rate, start, first_block, **options).tobytes())
    return path


def cwa_blocks(rows, rate, start, first_block=0, *, packed=True, true_rate=None, fractions=True):
    """Rows are acc; gyr and acc; or gyr, acc and mag. The ranges are 8 g and 500 °/s."""
    axes = rows.shape[1]
    per_block = 120 if packed and axes == 3 else 240 // axes
    blocks = np.zeros(-(-len(rows) // per_block), CWA_BLOCK)
    numbers = first_block + np.arange(len(blocks))
    blocks["magic"], blocks["sequence"] = b"AX\xfc\x01", numbers
    blocks["rate"] = _cwa_rate_code(rate)
    blocks["count"] = np.minimum(len(rows) - per_block * np.arange(len(blocks)), per_block)
    if axes > 3:
        counts = rows * np.repeat([np.degrees(32768 / 500), 4096 / G, 16], 3)[:axes]
        words = np.rint(counts).clip(-32768, 32767).astype("<i2")
        blocks["layout"], blocks["scales"] = axes << 4 | 2, 4 << 13 | 4 << 10
    elif packed:
        words, blocks["layout"] = _pack(rows * (256 / G)), 0x30
    else:
        words, blocks["layout"] = np.rint(rows * 256 / G).astype("<i2"), 0x32
    used_bytes = 468 if axes == 9 else 480
    area = np.zeros(used_bytes * len(blocks), np.uint8)
    area[: words.nbytes] = np.ascontiguousarray(words).reshape(-1).view(np.uint8)
    blocks["samples"][:, :used_bytes] = area.reshape(-1, used_bytes)

    true_rate = true_rate or rate
    first_s = start.microsecond / 1e6 + numbers * per_block / true_rate
    if fractions:  # the stamp is of the first sample, and the index is moved to the whole second
        whole_s, fraction = np.divmod(np.rint(first_s * 32768).astype(np.int64), 32768)
        blocks["fraction"] = 0x8000 | fraction
        blocks["stamp_index"] = -(fraction * int(rate) >> 15)
    else:
        whole_s = np.ceil(first_s).astype(np.int64)
        blocks["stamp_index"] = np.rint((whole_s - first_s) * true_rate)
    blocks["stamp"] = _cwa_stamps(np.datetime64(start, "s") + whole_s)
    return seal_cwa(blocks)


def seal_cwa(blocks):
    blocks["checksum"] = 0
    blocks["checksum"] = -blocks.view("<u2").reshape(-1, 256).sum(axis=1, dtype=np.uint16)
    return blocks


def _cwa_rate_code(rate):
    return 0x40 | 15 - round(np.log2(3200 / rate))


def _pack(counts):
    size = np.abs(counts)
    peak = np.maximum(np.maximum(size[:, 0], size[:, 1]), size[:, 2])
    exponent = (peak > 511).astype(np.uint32) + (peak > 1022) + (peak > 2044)
    values = np.rint(counts / (1 << exponent)[:, None]).clip(-512, 511).astype(np.int32) & 0x3FF
    words = values[:, 0] | values[:, 1] << 10 | values[:, 2] << 20
    return (words.astype(np.uint32) | exponent << 30).astype("<u4")


def _cwa_stamps(times):
    months, days = times.astype("M8[M]"), times.astype("M8[D]")
    year, month = np.divmod(months.astype(np.int64), 12)
    day, second = (days - months).astype(np.int64) + 1, (times - days).astype(np.int64)
    clock = second // 3600 << 12 | second // 60 % 60 << 6 | second % 60
    return year - 30 << 26 | month + 1 << 22 | day << 17 | clock


def write_geneactiv(path, acc, *, rate=50, start=START, newline="\r\n", decimal=".", zone="+01:00"):
    """Page times are rounded down to half a second."""
    gains, offsets = np.array([25500, 25700, 24900]), np.array([300, -1100, 2100])
    counts = np.rint((acc / G * gains + offsets) / 100).astype(np.int64) & 0xFFF
    words = np.hstack([counts, np.zeros((len(counts), 1), np.int64)]).astype(np.uint16)
    nibbles = words[:, :, None] >> np.array([8, 4, 0], np.uint16) & 15
    digits = np.frombuffer(b"0123456789ABCDEF", np.uint8)[nibbles].tobytes().decode()
    stated_rate = f"{rate:.1f}".replace(".", decimal)
    pages = -(-len(acc) // 300)
    lines = [
        *("Device Identity", "Device Unique Serial Code:000001", "Device Type:GENEActiv   "),
        *("Device Model:1.1", "Device Firmware Version:1", "Calibration Date:", ""),
        *("Device Capabilities", "Accelerometer Range:-8 to 8", *["Unused:"] * 8, ""),
        *("Configuration Info", f"Measurement Frequency:{stated_rate} Hz", "Unused:", "Unused:"),
        *(f"Time Zone:GMT {zone}", "", "Trial Info", "Study Centre:\0\0\0", *["Unused:"] * 9, ""),
        *("Subject Info", *["Unused:"] * 8, "", "Calibration Data"),
    ]
    for axis, gain, offset in zip("xyz", gains, offsets, strict=True):
        lines += [f"{axis} gain:{gain}", f"{axis} offset:{offset}"]
    lines += ["Volts:300", "Lux:800", "", "Memory Status", f"Number of Pages:{pages}", ""]
    for page in range(pages):
        time = start + timedelta(seconds=np.floor(2 * page * 300 / rate + 1e-6) / 2)
        lines += [
            *("Recorded Data", "Device Unique Serial Code:000001", f"Sequence Number:{page}"),
            f"Page Time:{time:%Y-%m-%d %H:%M:%S}:{time.microsecond // 1000:03}",
            *("Unassigned:", "Temperature:25.0", "Battery voltage:4.1", "Device Status:Recording"),
            *(f"Measurement Frequency:{stated_rate}", digits[3600 * page : 3600 * (page + 1)]),
        ]
    path.write_bytes(newline.join([*lines, ""]).encode())
    return path


def gt3x_record(kind, second, payload):
    """second counts from START."""
    record = struct.pack(
        "<BBIH", 0x1E, kind, calendar.timegm(START.timetuple()) + second, len(payload)
    )
    return record + payload + bytes([reduce(xor, record + payload) ^ 0xFF])


def gt3x_parameters(rate, *, may_sleep=False):
    """States 256 counts for 1 g."""
    values = [(0, 55, 0x0940_0000), (1, 2, 4 * may_sleep), (1, 10, rate)]
    return gt3x_record(21, -60, b"".join(struct.pack("<HHI", *value) for value in values))


def gt3x_payload(acc, kind, counts_per_g=256):
    counts = np.rint(acc / G * counts_per_g).astype(np.int64)
    if kind == 26:
        return counts.astype("<i2").tobytes()
    digits = "".join(f"{x & 0xFFF:03x}" for x in (counts if kind else counts[:, [1, 0, 2]]).flat)
    return bytes.fromhex(digits + "0" * (len(digits) % 2))


def gt3x_activity(acc, rate, first_second=0, kind=26, counts_per_g=256):
    """A record for each second."""
    return [
        gt3x_record(
            kind, first_second + at // rate, gt3x_payload(acc[at : at + rate], kind, counts_per_g)
        )
        for at in range(0, len(acc), rate)
    ]


def write_gt3x(path, acc=None, *, rate=50, members=None, info=(), compression=zipfile.ZIP_STORED):
    """members replaces the log.bin made from acc; info changes info.txt, where None removes."""
    members = members or {"log.bin": b"".join([gt3x_parameters(rate), *gt3x_activity(acc, rate)])}
    fields = {
        "Serial Number": "TAS1A00000001",
        "Device Type": "Link",
        "Firmware": "1.7.2",
        "Sample Rate": rate,
        "Start Date": (START - datetime.min) // timedelta(microseconds=1) * 10,
        "TimeZone": "-03:30:00",
        "Acceleration Scale": "256.0",
    } | dict(info)
    lines = [f"{name}: {value}\r\n" for name, value in fields.items() if value is not None]
    with zipfile.ZipFile(path, "w", compression) as archive:
        for name, data in {**members, "info.txt": "".join(lines)}.items():
            archive.writestr(zipfile.ZipInfo(name), data, compression)  # undated, so repeatable
    return path
