"""Writes days of simulated wear of two 50 Hz sensors, without holding them in memory."""

import sys
from functools import cache
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from famcore import simulate

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.device_files import START, G, write_cwa

RATE_HZ = 50
SITES = ("back", "right_thigh")
_AWAKE = [("sitting", 1500), ("standing", 240), ("walking", 300)]
_AWAKE += [("sitting_reclined", 1200), ("walking", 120), ("standing", 240)]
_ASLEEP = [("lying", 1800), ("lying_left", 1500), ("lying", 300)]
_HOURS_AWAKE = 16


@cache
def _hour(awake):
    return simulate.wearer(_AWAKE if awake else _ASLEEP, SITES, RATE_HZ).acc


def _hours(days):
    return (_hour(hour % 24 < _HOURS_AWAKE) for hour in range(round(24 * days)))


def write_cwa_files(folder, days):
    """A file for each site."""
    return {
        site: write_cwa(folder / f"{site}-{days}.cwa", (acc[:, index] for acc in _hours(days)))
        for index, site in enumerate(SITES)
    }


def write_csv(folder, days):
    """One table for both sites, with ISO times and acceleration in g."""
    path = folder / f"both-{days}.csv"
    names = ["timestamp", *(f"{site}_{axis}" for site in SITES for axis in "xyz")]
    options = pyarrow.csv.WriteOptions(include_header=False)
    with path.open("wb") as file:
        file.write(f"{','.join(names)}\n".encode())
        for hour, acc in enumerate(_hours(days)):
            elapsed_ms = 3_600_000 * hour + 1000 // RATE_HZ * np.arange(len(acc))
            columns = np.round(acc.reshape(len(acc), -1).T / G, 4)
            table = pa.table([np.datetime64(START, "ms") + elapsed_ms, *columns], names)
            pyarrow.csv.write_csv(table, file, options)
    return path
