"""Ranges, reports, exports, deletion and the database file."""

import io
import json
import os
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pytest

import famcore
from famcore._live.server import mountings, subjects
from famcore._live.server.database import Database
from support.serving import DAY, FALL, START, batches, bearer, wearer


def test_ranges_are_seconds_times_or_whole_days_in_the_wearers_zone(server):
    server.start(zone=ZoneInfo("Pacific/Auckland"))
    midnight = START + 2 * 3600  # of 25 March, in Auckland
    server.send(batches(wearer(FALL), midnight - 20, seconds=43))
    for query, seconds, falls in [
        ({}, 43, 1),
        ({"to": "2026-03-24"}, 20, 1),
        ({"from": "2026-03-25", "to": "2026-03-25"}, 23, 0),
        ({"from": "20260325"}, 23, 0),
        ({"from": "2026-03-25T00:00:03"}, 20, 0),
        ({"from": "2026-03-24T12:00:03 01:00"}, 20, 0),
        ({"from": midnight - 10.5, "to": midnight}, 10, 1),
        ({"to": "2020-01-01"}, 0, None),
    ]:
        summary = server.get("summary", **query)
        assert (summary["duration_s"], summary["falls"]) == (seconds, falls), query
    day = server.get("day", date="2026-03-25")
    assert (day["start"], day["bouts"]) == (midnight, [[midnight, midnight + 23, "lying"]])
    for query in ("from=yesterday", "to=nan", "to=9999-12-31", "from=2&to=1", f"from={START}000"):
        assert server.http.get(f"/api/v1/subjects/anna/summary?{query}").status_code == 422
    assert server.http.get("/api/v1/subjects/nobody/summary").status_code == 404


def test_reports_cover_a_range_of_days(server):
    for days_ago in (200, 1, 0):
        server.send(batches(wearer(FALL), START - days_ago * 86_400, seconds=43))
    route = "/api/v1/subjects/anna/report"
    page = server.http.get(f"{route}.html?from=2026-03-01&to=2026-03-31")
    assert page.text.count("Fall, stayed down") >= 2
    book = openpyxl.load_workbook(
        io.BytesIO(server.http.get(f"{route}.xlsx?from=2026-03-24").content)
    )
    assert ("falls", 1) in [row[:2] for row in book.worksheets[0].values]
    assert "at most 92 days" in server.http.get(f"{route}.html").text
    assert "no data" in server.http.get(f"{route}.html?from=2026-01-01&to=2026-01-31").text


def test_an_export_holds_the_events_and_samples_that_famcore_reads(server, tmp_path):
    worn = wearer(DAY, ("waist", "right_thigh"))
    server.send(batches(worn, seconds=7))
    server.send(batches(wearer(FALL), seconds=43), "ben")
    archive = zipfile.ZipFile(
        io.BytesIO(server.http.get("/api/v1/subjects/anna/export.zip").content)
    )
    about = json.loads(archive.read("subject.json"))
    assert about["summary"] == server.get("summary")
    assert [fall["stage"] for fall in about["falls"]] == ["confirmed"]
    assert archive.read("epochs.csv").count(b"\n") == 1 + 110
    assert archive.read("steps.csv").count(b"\n") == 1 + about["summary"]["steps"]
    thigh = famcore.read(archive.extract("samples/right_thigh.csv", tmp_path))
    assert (thigh.start.timestamp(), thigh.rate) == (START, pytest.approx(50, rel=1e-3))
    np.testing.assert_allclose(thigh.acc, worn.acc[:, 1], atol=6e-4)
    np.testing.assert_allclose(thigh.gyr, worn.gyr[:, 1], atol=6e-4)


def test_deletion_leaves_no_byte_of_the_subject(server, webhook, monkeypatch):
    monkeypatch.setattr(subjects, "_ROWS_PER_ERASURE", 4)
    webhook.down = True
    server.start(notify=[webhook.url])
    device = server.token("device", "wilhelmina")["token"]
    carer = server.token("carer", "wilhelmina", "ben")["token"]
    server.send(batches(wearer(FALL), seconds=3), "wilhelmina")
    server.send(batches(wearer((("lying", 20),)), seconds=3), "ben")
    traces = b"wilhelmina", wearer(FALL).acc[500, 0].round(3).astype("<f4").tobytes()

    def found():
        stored = b"".join(file.read_bytes() for file in server.path.parent.iterdir())
        return [trace in stored for trace in traces]

    assert found() == [True, True]
    assert server.http.delete("/api/v1/subjects/wilhelmina").status_code == 204
    server.wait(0)
    assert found() == [False, False]
    assert server.get("summary", "ben")["duration_s"] == 20
    server.token("admin")
    server.send(batches(wearer(FALL))[:1], "wilhelmina")
    route = "/api/v1/subjects/wilhelmina/summary"
    assert [server.http.get(route, headers=bearer(t)).status_code for t in (device, carer)] == [
        401,
        403,
    ]


def test_a_version_1_database_opens_whole(server, webhook):
    """The dump is frozen: a release that fails this needs a migration, not a new dump."""
    server.stop()
    server.path.unlink()
    with closing(sqlite3.connect(server.path)) as db:
        db.executescript(Path(__file__).with_name("version_1.sql").read_text())
    server.now += 40
    server.start(notify=[webhook.url])
    assert server.alerts(webhook) == ["Fall confirmed: anna"]

    server.http.headers.update(bearer("fam_frozen-carer"))
    day = server.get("day")
    assert [(end - START, activity) for _, end, activity in day["bouts"]] == [
        *((4, "sitting"), (6, "transition"), (8, "standing")),
        *((13, "walking"), (14, "transition"), (38, "lying")),
    ]
    assert (day["summary"]["steps"], day["summary"]["falls"]) == (10, 1)
    assert [(f["time"], f["stage"]) for f in server.status()["falls"]] == [
        (START + 13.92, "confirmed")
    ]
    assert server.get("signals") == {"left_wrist": [[-0.2, 6, 7, 1], [-0.1, 5, 8, 2]]}
    timeline = server.timeline()
    assert list(timeline.transitions["kind"]) == ["sit_to_stand", "stand_to_lie"]
    assert timeline.transitions["end"] == pytest.approx([6.2, 14.4])
    assert timeline.epochs["right_thigh_tilt_deg"][0] == pytest.approx(82.48)
    with server.monitor.database.read() as db:
        (mounting,) = mountings.load(db, 1, (famcore.Sensor("waist", "+y", "+z"),)).values()
    assert mounting.up == pytest.approx([-0.0146, 0.9981, -0.0596], abs=1e-4)

    server.http.headers.update(bearer("fam_frozen-device"))
    assert server.send(batches(wearer(FALL), START + 38)[:1]) == 50


def test_other_files_are_refused_and_left_alone(tmp_path):
    newer, foreign, text = (tmp_path / name for name in ("newer", "foreign", "text"))
    Database(newer).close()
    for path, statement in ((newer, "PRAGMA user_version = 99"), (foreign, "CREATE TABLE t (x)")):
        with closing(sqlite3.connect(path)) as db:
            db.execute(statement)
    text.write_text("time,x,y,z\n" * 100)
    for path, cause in (
        (newer, "upgrade famcore"),
        (foreign, "another program"),
        (text, "not a database"),
    ):
        before = path.read_bytes()
        with pytest.raises(famcore.InputError, match=cause):
            Database(path)
        assert path.read_bytes() == before


def test_the_database_is_private_durable_and_has_one_server(server):
    if os.name == "posix":
        assert server.path.stat().st_mode & 0o077 == 0
    job = server.monitor.database.submit(lambda db: db.execute("PRAGMA synchronous").fetchone()[0])
    assert job.result() == 2  # FULL
    with pytest.raises(famcore.InputError, match="another famcore serve"):
        Database(server.path)
