import signal
import subprocess
import sys
from datetime import timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

import famcore
from famcore import simulate
from famcore._io.binary.famrec import Feed
from famcore._live.devices.device import Device, Samples
from famcore._live.recorder import files
from famcore._live.recorder.aligning import Aligner
from famcore._live.recorder.clock import Clock
from support.device_files import START, write_cwa
from support.inbox import Inbox
from support.serving import wait_until


@pytest.fixture
def replay(cli, tmp_path):
    return lambda *arguments: cli("record", *arguments, "--speed", "max", "--out", tmp_path / "out")


def written(tmp_path, site):
    (path,) = tmp_path.glob(f"out/*_{site}.famrec")
    return path


def test_activities_a_lean_and_a_fall_are_shown_and_stored(replay, tmp_path):
    outcome = replay("chest=simulate", "right_thigh=simulate")
    shown = ["Walking", "Sitting", "Leaning forward by", "Possible fall", "FALL", "wrote"]
    places = [outcome.out.index(words) for words in shown]
    assert places == sorted(places)
    summary = famcore.analyze(sorted(tmp_path.glob("out/*.famrec"))).summary()
    assert (summary["duration_s"], summary["falls"]) == (95, 1)
    assert summary["seconds"]["walking"] == pytest.approx(25, abs=3)


def test_a_terminal_gets_a_panel(replay, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    out = replay("chest=simulate", "right_thigh=simulate").out
    panel = next(part for part in out.split("Ctrl+C stops") if "warning" in part)
    assert "Leaning forward" in panel
    assert "playing, tilt" in panel


def test_replayed_files_keep_their_samples_and_their_delay(replay, tmp_path):
    acc = simulate.wearer([("walking", 40)], rate=100).acc[:, 0]
    back = write_cwa(tmp_path / "a,b.cwa", acc, rate=100)
    foot = write_cwa(tmp_path / "c.cwa", acc[::4], rate=25, start=START + timedelta(seconds=7))
    assert replay(f"back=replay:{back}", f"left_foot=replay:{foot}").status == 0
    got = [famcore.read(written(tmp_path, site)) for site in ("back", "left_foot")]
    for recording, path in zip(got, (back, foot), strict=True):
        assert_allclose(recording.acc, famcore.read(path).acc, rtol=1e-6)
        assert_allclose(recording.time, famcore.read(path).time, atol=1e-6)
    assert (got[1].start - got[0].start).total_seconds() == pytest.approx(7, abs=1e-3)


def test_duration_and_no_file_is_overwritten(replay, tmp_path, monkeypatch):
    monkeypatch.setattr("time.time", lambda: 1_800_000_000.0)
    for seconds in (2, 3):
        replay("waist=simulate:standing=9", "--duration", seconds)
    assert sorted(len(famcore.read(path).acc) for path in tmp_path.glob("out/*")) == [100, 150]


def test_a_long_recording_goes_on_in_new_files(replay, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "_FILE_SPAN_S", 20)
    paths = [line[6:] for line in replay("waist=simulate").out.splitlines() if "wrote" in line]
    assert len(paths) == 4
    assert_allclose(famcore.read(*paths).time, np.arange(95 * 50) / 50, atol=1e-5)


def test_the_clock_sees_a_suspension_and_never_goes_back(monkeypatch):
    clock = Clock()
    for wall_s in (3600, -3600):
        monkeypatch.setattr("time.time", lambda wall_s=wall_s: clock.start_unix_s + wall_s)
        assert clock.now_s() == pytest.approx(3600, abs=100)


class Idle(Device):
    def take(self, until_s):
        return []


def test_devices_at_other_rates_are_aligned_and_a_silent_one_holds_up_nothing():
    def wave(time_s):
        return np.sin(time_s)[:, None] + [1, 2, 3]

    stamps = {"waist": np.arange(0, 30, 1 / 50), "left_foot": np.arange(2.03, 30, 1 / 10.3)}
    stamps["left_foot"] = stamps["left_foot"][abs(stamps["left_foot"] - 15) > 5]
    aligner, frames = Aligner(50), []
    for second in range(30):
        for (site, time_s), rate_hz in zip(stamps.items(), (50, 10), strict=True):
            if len(due_s := time_s[time_s.astype(int) == second]):
                aligner.add(Idle(site, ""), Samples(Feed(("acc",), rate_hz), due_s, wave(due_s)))
        frames += aligner.release(second + 1)
        assert sum(part.length for part in frames) >= 50 * (second - 2)
    frames += aligner.release(np.inf)
    foot = np.vstack(
        [f.sites.get("left_foot", {}).get("acc", np.full((f.length, 3), np.nan)) for f in frames]
    )
    time_s = np.arange(1500) / 50
    foot = foot[:1500]
    assert_allclose(np.vstack([f.sites["waist"]["acc"] for f in frames])[:1500], wave(time_s))
    assert np.isnan(foot[(time_s < 2) | (abs(time_s - 15) < 4.9)]).all()
    heard = (abs(time_s - 6) < 3.8) | (abs(time_s - 25) < 4.8)
    assert_allclose(foot[heard], wave(time_s)[heard], atol=0.01)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("name", ["SIGKILL", "SIGTERM"])
def test_files_and_backlog_outlive_the_process(cli, tmp_path, monkeypatch, name):
    monkeypatch.setenv("FAMCORE_TOKEN", "token")
    acc = simulate.wearer([("walking", 60)]).acc[:, 0]
    source = write_cwa(tmp_path / "walk.cwa", np.tile(acc, (60, 1)))
    with Inbox() as inbox:
        inbox.answer = lambda _: None
        sending = ["--out", tmp_path / "out", "--send", inbox.url, "--subject", "ann"]
        command = [sys.executable, "-m", "famcore", "record", f"waist=replay:{source}", *sending]
        with subprocess.Popen([*command, "--speed", "30"]) as process:
            try:
                wait_until(lambda: sum(p.stat().st_size for p in tmp_path.glob("out/*c")) > 40_000)
                if name == "SIGTERM":
                    inbox.answer = lambda _: 200
            finally:
                process.send_signal(signal.Signals[name])
        assert process.returncode == (0 if name == "SIGTERM" else -signal.SIGKILL)
        inbox.answer = lambda _: 200
        assert cli("record", *sending).status == 0
    got, (_, sent) = famcore.read(written(tmp_path, "waist")).acc, inbox.samples("waist")
    assert min(len(got), len(sent)) > 500
    assert_allclose(got, famcore.read(source).acc[: len(got)], rtol=1e-6)
    assert_allclose(sent, got[: len(sent)], atol=1e-3)
    assert famcore.analyze(written(tmp_path, "waist")).summary()["seconds"]["walking"] > 30


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "give a device"),
        ("waist", "is not SITE=DEVICE"),
        ("head=simulate", "unknown site"),
        ("left_foot=simulate", "the simulator has no left_foot"),
        ("waist=simulate chest=simulate", "only one of"),
        ("waist=serial:none left_foot=serial:none", "given twice"),
        (" ".join(["waist=simulate"] * 7), "at most 6"),
        ("waist=simulate:walking", "ACTION=SECONDS"),
        ("waist=simulate:walking=1e9", "at most"),
        ("waist=serial:none,speed=1", "no option 'speed'"),
        ("waist=serial:none,baud=fast", "baud"),
        ("waist=sparkfun:none,gyr_axes=xxy", "each axis once"),
        ("waist=serial:none", "--speed is for replays"),
        ("waist=replay:none.csv", "no such file"),
        ("waist=simulate --mount back=+x", "has no device"),
        ("waist=simulate --subject ann", "go together"),
    ],
)
def test_bad_arguments(replay, arguments, words):
    outcome = replay(*arguments.split())
    assert outcome.status == 2
    assert words in outcome.err
