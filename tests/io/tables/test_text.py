"""The same table, saved in other ways or damaged."""

import gzip
import io
import re
import zipfile

import numpy as np
import pytest

import famcore
from famcore._io import limits
from famcore._io.binary import content
from famcore._io.reading import open_sources
from support.tables import ACC, ACC_G, GYR_DEG, TIME, assert_rocking, stamps, table, write

HEADER = "time,acc x (mg),acc y (mg),acc z (mg),gyr x (°/s),gyr y (°/s),gyr z (°/s)"
TEXT = table(HEADER, stamps(), 1000 * ACC_G, GYR_DEG)
LINES = TEXT.splitlines()
BODY = TEXT.partition("\n")[2]


def each_line(change):
    return "".join(change(line) + "\n" for line in LINES)


SAVED = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-16 with no mark": TEXT.encode("utf-16-be"),
    "code page": TEXT.encode("cp1252"),
    "CRLF": TEXT.replace("\n", "\r\n"),
    "CR": TEXT.replace("\n", "\r"),
    "no last line ending": TEXT.rstrip(),
    "tabs": TEXT.replace(",", "\t"),
    "decimal commas": TEXT.replace(",", ";").replace(".", ","),
    "spaces after commas": TEXT.replace(",", ", "),
    "quotes": each_line(lambda line: '"' + line.replace(",", '","') + '"'),
    "capitals": TEXT.upper(),
    "reversed columns": each_line(lambda line: ",".join(line.split(",")[::-1])),
    "empty column": each_line(lambda line: line + ","),
    "titles": "Study 7, visit 2\n\nExported,2026-03-25\n" + TEXT,
    "unit row": "t,ax,ay,az,gx,gy,gz\n,mg,mg,mg,dps,dps,dps\n" + BODY,
    "group row": ",Accelerometer (mg),,,Gyroscope (deg/s),,\ntime,X,Y,Z,X,Y,Z\n" + BODY,
    "blank rows": "\n".join([*LINES[:9], "", ",,,,,,", "  ", *LINES[9:], ",,,,,,", ""]),
    "typographic minus": TEXT.replace(",-", ",−"),
    "bracketed negatives": re.sub(r",-([\d.]+)", r",(\1)", TEXT),
    "gzip": gzip.compress(TEXT.encode()),
}


@pytest.mark.parametrize("chunk_bytes", [content.PIECE_BYTES, 8_000])
@pytest.mark.parametrize("way", SAVED)
def test_the_way_of_saving_changes_nothing(tmp_path, monkeypatch, way, chunk_bytes):
    monkeypatch.setattr(content, "PIECE_BYTES", chunk_bytes)
    monkeypatch.setattr(limits, "MAX_LINE_BYTES", 4_000)
    assert_rocking(famcore.read(write(tmp_path, SAVED[way])), gyr=True)


def test_columns_lined_up_with_spaces(tmp_path):
    assert_rocking(famcore.read(write(tmp_path, table(" t ax ay az", TIME, ACC, separator="   "))))


def test_an_empty_cell_is_a_missing_value(tmp_path):
    lines = [*LINES[:5], re.sub(",[^,]*", ",", LINES[5], count=1), *LINES[6:], ""]
    recording = famcore.read(write(tmp_path, "\n".join(lines)))
    assert np.argwhere(np.isnan(recording.acc)).tolist() == [[4, 0]]


@pytest.mark.parametrize(
    ("line", "warning"),
    [(LINES[100][:40], "too few or too many"), ("Total,1,2,3,4,5,6", "no readable time")],
)
def test_a_damaged_line_costs_only_itself(tmp_path, line, warning):
    with pytest.warns(famcore.DataWarning, match=warning):
        recording = famcore.read(write(tmp_path, TEXT.replace(LINES[100], line)))
    np.testing.assert_allclose(recording.time, np.delete(TIME, 99), atol=1e-6)
    np.testing.assert_allclose(recording.acc, np.delete(ACC, 99, axis=0), atol=1e-4)


def test_a_number_cut_short_is_not_read_as_another(tmp_path):
    with pytest.warns(famcore.DataWarning, match="last line is cut short"):
        assert len(famcore.read(write(tmp_path, TEXT[:-5])).time) == len(TIME) - 1


def zipped(text):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data.csv", text)
    return buffer.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, zipped])
def test_a_cut_archive_gives_what_it_holds(tmp_path, pack):
    packed = pack(TEXT.encode())
    with pytest.warns(famcore.DataWarning, match="cut short"):
        recording = famcore.read(write(tmp_path, packed[: len(packed) // 2]))
    assert len(recording.time) > 100
    np.testing.assert_allclose(recording.acc, ACC[: len(recording.time)], atol=1e-4)


def test_blocks_stay_small(tmp_path, monkeypatch):
    monkeypatch.setattr(content, "PIECE_BYTES", 4_000)
    (source,) = open_sources(write(tmp_path, TEXT))
    blocks = list(source.blocks())
    assert max(len(block.time) for block in blocks) < 60
    assert sum(len(block.time) for block in blocks) == len(TIME)
    assert blocks[0].fraction_read < blocks[-1].fraction_read == 1


REFUSED = {
    "is empty": "",
    "no data": HEADER + "\n",
    "no x, y and z columns": table("time,pulse,steps", TIME, 70, 3),
    "line is longer": "1," * limits.MAX_LINE_BYTES,
    "columns, over the limit": ("1," * limits.MAX_COLUMNS + "1\n") * 3,
    "span 3,653 days": TEXT.replace("2026-03-25", "2036-03-25"),
    "holds text such as": table("t,ax,ay,az", TIME, "0.1 g", "0.1 g", "1 g"),
    "workbook": b"\xd0\xcf\x11\xe0" + bytes(600),
    "4 column names but 8 cells": table("t,ax,ay,az", TIME, ACC, decimal=","),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(tmp_path, cause):
    with pytest.raises(famcore.InputError, match=cause):
        famcore.read(write(tmp_path, REFUSED[cause]))


def test_unpacking_stops_at_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 10_000)
    with pytest.raises(famcore.InputError, match="unpacked size"):
        famcore.read(write(tmp_path, SAVED["gzip"]))
