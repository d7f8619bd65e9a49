"""Frames, lines and time stamps, with no port and a made-up clock."""

import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from famcore import InputError
from famcore._live.devices.sparkfun import FrameParser
from famcore._live.devices.stamping import Stamper
from famcore._live.devices.text_lines import LineParser, TextLines
from support.device_files import G

ROWS = [[0x415A + count, 0x41, 0x5A, 1023, 0, 0x141, 0x25A, count, 8, 9] for count in range(6)]
BINARY = [b"A" + struct.pack(">10H", *row) + b"Z" for row in ROWS]
ASCII = [("A\t" + "\t".join(map(str, row)) + "\tZ\r\n").encode() for row in ROWS]


def in_pieces(parser, data, size):
    return [row for at in range(0, len(data), size) for row in parser.feed(data[at : at + size])]


@given(st.sampled_from([BINARY, ASCII]), st.integers(1, 60), st.integers(1, 21))
def test_frames_are_found_again_after_a_lost_byte(frames, size, lost):
    data = b"".join([frames[0][lost:], *frames[1:3], frames[3][:lost], *frames[4:]])
    assert in_pieces(FrameParser(), data, size) == [ROWS[index] for index in (1, 2, 4, 5)]


@pytest.mark.parametrize(
    "line", [b"1,-2.5,3e1\n", b"1; -2.5; 30;\r\n", b"1\t-2.5\t30\r", b"x:1,y:-2.5, z = +30.\n"]
)
@pytest.mark.parametrize("size", [1, 100])
def test_spellings_of_a_line(line, size):
    data = line[1:] + b"MPU6050 ready\n" + line + b"1,,3\n" + b"1," * 999 + b"1\n" + line
    assert in_pieces(LineParser(), data, size) == [[1, -2.5, 30]] * 2


def stream(row, counts=range(300), **options):
    """A 50 Hz device whose rows arrive at once."""
    device = TextLines("waist", "port", 9600, **options)
    for count in counts:
        device.receive(count / 50, [row(count)])
    (samples,) = device.take(np.inf)
    return samples


@pytest.mark.parametrize(
    ("row", "options"),
    [
        (lambda _: [0, 0.6, 0.8], {}),
        (lambda _: [0, 600, 800], {}),
        (lambda count: [count, 0, 0.6 * G, 0.8 * G], {}),
        (lambda _: [0, 0.6 * 16384, 0.8 * 16384], {"acc_unit": "16384/g"}),
        (lambda _: [21.5, 0.8, 0.6, 0], {"columns": "-/az/ay/ax"}),
    ],
)
def test_columns_and_units(row, options):
    feed, time_s, values = stream(row, **options)
    assert feed.rate_hz == pytest.approx(50)
    assert_allclose(time_s, np.arange(300) / 50, atol=1e-9)
    assert_allclose(values / G, [[0, 0.6, 0.8]] * 300)


@pytest.mark.parametrize(
    ("row", "options", "words"),
    [
        ([0, 0, 16384], {}, "not gravity"),
        ([0, 0, 1], {"acc_unit": "m/s^2"}, "not gravity"),
        ([0, 0, 1, 5], {}, "name them"),
        ([0, 0, 1], {"columns": "t/ax/ay/az"}, "names 4"),
        ([0, 0, 1], {"columns": "ax/ay/gx"}, "columns= takes"),
    ],
)
def test_doubtful_lines_are_refused(row, options, words):
    with pytest.raises(InputError, match=words):
        stream(lambda _: row, **options)


@pytest.mark.parametrize("drift", [0.98, 1.0, 1.02])
def test_bursts_are_evened_out_and_a_hole_is_kept(drift):
    taken_s = np.delete(np.arange(3000) * 0.02 * drift, slice(1000, 1100))
    arrivals_s = np.ceil(taken_s / 0.075) * 0.075  # a radio's connection interval
    stamper, given_s = Stamper(), []
    for second in range(64):
        for arrival_s in arrivals_s[arrivals_s.astype(int) == second]:
            stamper.add(arrival_s, np.array([0.02]), np.zeros((1, 3)))
        given_s += list((stamper.release(second + 1) or [[]])[0])
    errors_s = np.abs(given_s - taken_s)
    assert np.percentile(errors_s[500:], 99) < 0.02
    assert errors_s.max() < 0.075
    assert np.diff(given_s).min() > 0.01
    assert np.percentile(np.abs(np.diff(given_s) - 0.02 * drift), 90) < 0.001
