import json
import os
import shutil

import pytest

from famcore._batch import cohort as cohort_module
from famcore._batch import job as job_module
from famcore._batch.job import run_job
from famcore._report import results
from support.cohorts import cohort_rows, tables_in
from support.wearing import worn, write_table


@pytest.fixture
def batch(cli, monkeypatch, tmp_path):
    """The command, with its jobs run in this process and without the slow reports."""

    def in_turn(jobs, workers):
        yield from ((job, run_job(job)) for job in jobs)

    monkeypatch.setattr(cohort_module, "run_locally", in_turn)
    monkeypatch.setattr(results, "has_extra", lambda extra: False)
    return lambda manifest, *more: cli("batch", manifest, "--out", tmp_path / "out", *more)


def test_a_subject_gets_what_analyze_gives(batch, cli, cohort, tmp_path):
    result = batch(cohort("a", "b"))
    assert (result.status, result.err) == (0, "1/2 a: done\n2/2 b: done\n")
    cli("analyze", tmp_path / "1.csv", "--out", tmp_path / "alone")
    assert tables_in(tmp_path / "out" / "b") == tables_in(tmp_path / "alone")
    rows = cohort_rows(tmp_path / "out")
    assert [(row["subject"], row["duration_s"]) for row in rows] == [("a", "100"), ("b", "101")]
    assert (
        int(rows[1]["steps"]) == json.loads((tmp_path / "alone/summary.json").read_text())["steps"]
    )


def test_a_bad_subject_stops_no_other(batch, cohort, tmp_path):
    manifest = cohort("absent", "garbled", "good")
    (tmp_path / "0.csv").unlink()
    (tmp_path / "1.csv").write_text("Dear diary")
    assert batch(manifest).status == 1
    absent, garbled, good = cohort_rows(tmp_path / "out")
    assert "there is no file" in absent["error"]
    assert ("1.csv" in garbled["error"], garbled["steps"]) == (True, "")
    assert (good["error"], good["duration_s"]) == ("", "102")
    assert {path.name for path in (tmp_path / "out").iterdir()} == {"cohort.csv", "good"}


def test_only_what_changed_is_redone(batch, cohort, tmp_path):
    manifest, out = cohort("same", "touched", "changed", "damaged", "no receipt"), tmp_path / "out"
    batch(manifest)
    os.utime(tmp_path / "1.csv", (0, 0))
    write_table(tmp_path / "2.csv", worn())
    (out / "changed" / "notes.txt").write_text("mine")
    (out / "damaged" / "epochs.csv").write_text("")
    (out / "no receipt" / ".batch.json").write_text("[")
    states = [line.split(": ")[1] for line in batch(manifest).err.splitlines()]
    assert states == ["unchanged", "unchanged", "done", "done", "done"]
    assert [row["duration_s"] for row in cohort_rows(out)] == ["100", "101", "160", "103", "104"]
    assert (out / "changed" / "notes.txt").read_text() == "mine"
    assert batch(manifest, "--timezone", "UTC").out.startswith("5 analysed, 0 unchanged")


def test_an_export_may_be_a_folder(batch, tmp_path):
    (tmp_path / "export").mkdir()
    (tmp_path / "m.csv").write_text("subject,site,file\na,back,export")
    for seconds in (100, 120):
        write_table(tmp_path / "export" / "Accelerometer.csv", worn()[: 25 * seconds, :1], ["acc"])
        batch(tmp_path / "m.csv")
        assert cohort_rows(tmp_path / "out")[0]["duration_s"] == str(seconds)


def test_a_moved_cohort_is_not_redone(batch, cohort, tmp_path):
    batch(manifest := cohort("a"))
    (tmp_path / "moved").mkdir()
    for path in (manifest, tmp_path / "0.csv"):
        shutil.move(path, tmp_path / "moved")
    assert batch(tmp_path / "moved" / manifest.name).out.startswith("0 analysed, 1 unchanged")


def test_an_interruption_leaves_whole_folders_and_is_resumed(batch, cohort, tmp_path, monkeypatch):
    manifest, write = cohort("a", "b"), job_module.write_whole

    def interrupt(path, content):
        if '"subject": "b"' in content:
            raise KeyboardInterrupt
        write(path, content)

    with monkeypatch.context() as patch:
        patch.setattr(job_module, "write_whole", interrupt)
        assert batch(manifest).status == 130
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["a"]
    assert batch(manifest).out.startswith("1 analysed, 1 unchanged")


def test_names_stay_text_and_inside_the_folder(batch, cohort, tmp_path):
    names = ["../escape", str(tmp_path / "root"), "=1+1", "cohort.csv", "Ann", "ANN", "..", "NUL"]
    manifest = cohort(*names)
    before = set(tmp_path.iterdir())
    assert batch(manifest).status == 0
    assert set(tmp_path.iterdir()) - before == {tmp_path / "out"}
    rows = cohort_rows(tmp_path / "out")
    assert [row["subject"] for row in rows] == [name.replace("=", "'=") for name in names]
    assert len({row["folder"].casefold() for row in rows}) == len(names)
    for number, row in enumerate(rows):
        summary = json.loads((tmp_path / "out" / row["folder"] / "summary.json").read_text())
        assert summary["duration_s"] == 100 + number


def test_a_link_in_the_folder_is_not_followed(batch, cohort, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "a").symlink_to(tmp_path / "elsewhere")
    assert batch(cohort("a")).status == 1
    assert not list((tmp_path / "elsewhere").iterdir())


def test_the_manifest_is_never_overwritten(cli, cohort, tmp_path):
    manifest = cohort("a").rename(tmp_path / "cohort.csv")
    result = cli("batch", manifest, "--out", tmp_path)
    assert (result.status, "would replace" in result.err) == (2, True)


def test_a_row_may_give_its_mounting_and_zone(batch, tmp_path):
    write_table(tmp_path / "seated.csv", worn()[: 25 * 20])
    (tmp_path / "m.csv").write_text(
        "subject,site,file,up,forward,timezone\na,right_thigh,seated.csv,+y,+z,Asia/Tokyo"
    )
    batch(tmp_path / "m.csv")
    (row,) = cohort_rows(tmp_path / "out")
    assert (row["sitting_s"], row["start"]) == ("20", "2026-03-02T09:00:00+09:00")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--method", "best"], "unknown method"),
        (["--timezone", "Mars"], "unknown time zone"),
        (["--workers", "2", "--scheduler", "tcp://127.0.0.1:1"], "not both"),
    ],
)
def test_bad_arguments_are_refused_before_any_work(batch, cohort, tmp_path, arguments, cause):
    result = batch(cohort("a"), *arguments)
    assert (result.status, cause in result.err, (tmp_path / "out").exists()) == (2, True, False)
