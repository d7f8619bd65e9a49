"""A rocking sensor, and tables of it."""

from datetime import datetime, timedelta

import numpy as np

G = 9.80665
RATE_HZ = 50
TIME = np.arange(300) / RATE_HZ
START = datetime(2026, 3, 24, 23, 59, 57)
UNIX_S = 1_774_396_797
_TILT = 0.6 * np.sin(2 * TIME)
ACC_G = np.column_stack([np.sin(_TILT), np.full(len(TIME), 0.02), np.cos(_TILT)])
ACC = G * ACC_G
GYR = np.column_stack([0 * TIME + 0.001, -1.2 * np.cos(2 * TIME), 0 * TIME - 0.002])
GYR_DEG = np.degrees(GYR)
MAG = 40 * ACC_G + 3
LINEAR = np.column_stack([np.sin(12 * TIME), 0.5 * np.cos(12 * TIME), np.sin(19 * TIME)])


def stamps(pattern="%Y-%m-%d %H:%M:%S.%L", start=START, time=TIME):
    """%L stands for milliseconds."""
    moments = (start + timedelta(seconds=float(seconds)) for seconds in time)
    return [m.strftime(pattern.replace("%L", f"{m.microsecond // 1000:03}")) for m in moments]


def table(header, *columns, separator=",", decimal="."):
    """Columns are constants, sequences, or (N, k) arrays."""
    count = max(len(column) for column in columns if np.ndim(column))

    def cell(value):
        return f"{value:.6f}".replace(".", decimal) if isinstance(value, float) else str(value)

    blocks = [np.reshape(c if np.ndim(c) else [c] * count, (count, -1)).tolist() for c in columns]

    def row(index):
        return separator.join(cell(value) for block in blocks for value in block[index])

    return "\n".join([header] * bool(header) + [row(index) for index in range(count)]) + "\n"


def write(folder, content, name="data.csv"):
    path = folder / name
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def assert_rocking(recording, *, gyr=False, mag=False):
    np.testing.assert_allclose(recording.time, TIME, atol=1e-4)
    np.testing.assert_allclose(recording.rate, RATE_HZ, rtol=1e-4)
    np.testing.assert_allclose(recording.acc, ACC, atol=0.006)
    for values, wanted, truth in ((recording.gyr, gyr, GYR), (recording.mag, mag, MAG)):
        assert (values is not None) == wanted
        if wanted:
            np.testing.assert_allclose(values, truth, atol=1e-3)


def _actilife_titles(order, date, rate=" at 50 Hz", epoch="00:00:00"):
    return (
        f"--- Data File Created By ActiGraph GT3X+ ActiLife v6.13.3 date format {order}{rate} ---\n"
        f"Serial Number: A1\nStart Time 23:59:57\nStart Date {date}\n"
        f"Epoch Period (hh:mm:ss) {epoch}\nDownload Time 10:00:00\n----------"
    )


def _xyz(pattern, separator=",", axes="XYZ"):
    return separator.join(pattern.format(axis) for axis in axes)


ROWS = np.arange(len(TIME))
GENEACTIV_TITLES = (
    "Device Type,GENEActiv\n\nMeasurement Frequency,50 Hz\nStart Time,2026-03-24 23:00:00:000\n"
    "Time Zone,GMT -05:00\n\nSensor type,MEMS accelerometer x-axis\nRange,-8 to 8\nUnits,g\n"
)
ACTILIFE_COUNTS = table(_actilife_titles("M/d/yyyy", "3/24/2026", "", "00:00:15"), ROWS, 0, 3, 1)
PHYPHOX = table(
    '"Time (s)"\t' + _xyz('"Acceleration {} (m/s^2)"', "\t", "xyz"),
    [[f"{value:.9E}".replace(".", ",") for value in row] for row in np.c_[TIME, ACC]],
    separator="\t",
)


def sensor_logger(values):
    nanoseconds = UNIX_S * 10**9 + ROWS * 20_000_000
    return table("time,seconds_elapsed,z,y,x", nanoseconds, TIME, values[:, ::-1])


# By name: the text, the channels beside acc, and the start.
EXPORTS = {
    "ActiLife": (
        table(_actilife_titles("M/d/yyyy", "3/24/2026") + "\n" + _xyz("Accelerometer {}"), ACC_G),
        "",
        "2026-03-24 23:59:57",
    ),
    "ActiLife, stamps and no names": (
        table(_actilife_titles("dd.MM.yyyy", "24.03.2026"), stamps("%d.%m.%Y %H:%M:%S.%L"), ACC_G),
        "",
        "2026-03-24 23:59:57",
    ),
    "Axivity": (table("", stamps(), ACC_G, GYR_DEG), "gyr", "2026-03-24 23:59:57"),
    "GENEActiv": (
        table(GENEACTIV_TITLES, stamps("%Y-%m-%d %H:%M:%S:%L"), ACC_G, 48, 0, 24.5),
        "",
        "2026-03-24 23:59:57-05:00",
    ),
    "Xsens MT, counter": (
        table(
            f"// Update Rate: 50.0Hz\nPacketCounter\tSampleTimeFine\t{_xyz('Acc_{}', chr(9))}",
            (65_500 + ROWS) % 65_536,
            "",
            ACC,
            separator="\t",
        ),
        "",
        None,
    ),
    "Xsens MT, ticks": (
        table(
            f"// MT Manager version: 2022\nSampleTimeFine,{_xyz('Acc_{}')},{_xyz('Gyr_{}')}",
            5_000 + 200 * ROWS,
            ACC,
            GYR,
        ),
        "gyr",
        None,
    ),
    "Movella DOT": (
        table(
            "sep=,\nDeviceTag:,A\nOutputRate:,50Hz\nStartTime: ,2026-03-24_23:59:57_000 CET\n\n"
            f"PacketCounter,SampleTimeFine,{_xyz('Acc_{}')},{_xyz('Gyr_{}')}",
            ROWS,
            (2**32 - 100_000 + 20_000 * ROWS) % 2**32,
            ACC,
            GYR_DEG,
        ),
        "gyr",
        "2026-03-24 23:59:57",
    ),
    "Movella DOT, increments": (
        table(
            f"SampleTimeFine,dq_W,{_xyz('dq_{}')},dv[1],dv[2],dv[3]",
            20_000 * ROWS,
            1,
            GYR / RATE_HZ / 2,
            ACC / RATE_HZ,
        ),
        "gyr",
        None,
    ),
    "Shimmer": (
        table(
            f'"sep=,"\nS1_Timestamp_Unix_CAL,{_xyz("S1_Accel_LN_{}_CAL")},'
            f"{_xyz('S1_Accel_WR_{}_CAL')},{_xyz('S1_Gyro_{}_CAL')},\n"
            f"ms,{'m/(s^2),' * 6}{'deg/s,' * 3}",
            (UNIX_S + TIME) * 1e3,
            0.9 * ACC,
            ACC,
            GYR_DEG,
            "",
        ),
        "gyr",
        "2026-03-24 23:59:57+00:00",
    ),
    "MetaWear": (
        table(
            f"epoc (ms),timestamp (-0700),elapsed (s),{_xyz('{}-axis (g)', axes='xyz')}",
            (UNIX_S + 7 * 3600) * 1000 + 20 * ROWS,
            stamps("%Y-%m-%dT%H.%M.%S.%L"),
            TIME,
            ACC_G,
        ),
        "",
        "2026-03-24 23:59:57-07:00",
    ),
    "x-io": (
        table(
            f"Timestamp (us),{_xyz('Gyroscope {} (deg/s)')},{_xyz('Accelerometer {} (g)')}",
            392_000_000 + 20_000 * ROWS,
            GYR_DEG,
            ACC_G,
        ),
        "gyr",
        None,
    ),
    "phyphox": (PHYPHOX, "", None),
    "Sensor Logger": (sensor_logger(ACC), "", "2026-03-24 23:59:57+00:00"),
    "Physics Toolbox": (
        table(
            "time;gFx;gFy;gFz;ax;ay;az;wx;wy;wz;Bx;By;Bz;",
            stamps("%H:%M:%S:%L"),
            np.c_[ACC_G, LINEAR, GYR, MAG],
            "",
            separator=";",
            decimal=",",
        ),
        "gyr mag",
        None,
    ),
    "iOS app": (
        table(
            f"t,{_xyz('gravity.{}', axes='xyz')},{_xyz('userAcceleration.{}', axes='xyz')}",
            TIME,
            LINEAR / G - ACC_G,
            -LINEAR / G,
        ),
        "",
        None,
    ),
}
