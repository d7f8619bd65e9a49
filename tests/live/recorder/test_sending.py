import sqlite3
from contextlib import closing

import numpy as np
import pytest

from famcore import simulate
from famcore._live.recorder import sender
from support.inbox import Inbox

TRUTH = simulate.wearer([("walking", 10), ("sitting", 60)], ["waist", "left_thigh"])
DEVICES = [f"{site}=simulate:walking=10,sitting=60" for site in ("waist", "left_thigh")]


@pytest.fixture
def inbox(monkeypatch):
    monkeypatch.setenv("FAMCORE_TOKEN", "secret-token")
    monkeypatch.setattr(sender, "RETRY_S", 0.02)
    with Inbox() as inbox:
        yield inbox


@pytest.fixture
def send(cli, inbox, tmp_path):
    def run(devices=DEVICES, subject="ann"):
        named = ["--subject", subject] if subject else []
        return cli(
            "record", *devices, "--speed", "max", "--out", tmp_path, "--send", inbox.url, *named
        )

    return run


@pytest.fixture
def offline(send, inbox, monkeypatch):
    """Records while the server answers like this, then mends the server."""

    def run(status=None, **options):
        inbox.answer = lambda _: status
        with monkeypatch.context() as patch:
            patch.setattr(sender, "PARTING_S", 0.1 if status is None else 1.0)
            outcome = send(**options)
        inbox.answer = lambda _: 200
        return outcome

    return run


def assert_all_arrived(inbox):
    for index, site in enumerate(("waist", "left_thigh")):
        for channel in ("acc", "gyr"):
            times, vectors = inbox.samples(site, channel)
            np.testing.assert_allclose(vectors, getattr(TRUTH, channel)[:, index], atol=1e-4)
            np.testing.assert_allclose(np.diff(times), 0.02, atol=1e-5)


def test_every_sample_arrives_once_with_its_mounting(send, inbox):
    assert send().status == 0
    assert_all_arrived(inbox)
    assert set(inbox.requests) == {("/api/v1/subjects/ann/samples", "Bearer secret-token")}
    assert inbox.batches[0]["sensors"]["waist"]["up"] == "+y"


def test_outages_and_server_errors_are_waited_out(send, inbox):
    answers = iter([None, 503, 200, None, 429, 500])
    inbox.answer = lambda _: next(answers, 200)
    assert send().status == 0
    assert_all_arrived(inbox)


def test_a_later_run_sends_the_backlog(send, offline, inbox):
    assert "unsent samples wait in" in offline().err
    assert not inbox.batches
    assert send([], subject=None).status == 0
    assert_all_arrived(inbox)
    send([], subject=None)
    assert_all_arrived(inbox)


def test_a_backlog_never_goes_to_another_subject(send, offline, inbox):
    offline(subject="bob")
    inbox.requests.clear()
    send(["waist=simulate:standing=2"])
    assert len(inbox.samples("waist")[0]) == 100


def test_a_wrong_token_loses_nothing(send, offline, inbox):
    outcome = offline(401)
    assert "check FAMCORE_TOKEN" in outcome.err
    assert "\x1b" not in outcome.err
    assert "secret-token" not in outcome.err
    send([])
    assert_all_arrived(inbox)


def test_a_refused_batch_does_not_hold_up_the_rest(send, offline, inbox):
    offline()
    first = TRUTH.acc[0, 0].round(4).tolist()
    inbox.answer = lambda batch: 422 if batch["sensors"]["waist"]["acc"][0] == first else 200
    assert "the server refused batches (1)" in send([]).err
    _, vectors = inbox.samples("waist")
    assert len(vectors) >= 40 * 50
    np.testing.assert_allclose(vectors, TRUTH.acc[-len(vectors) :, 0], atol=1e-4)


def test_a_newer_backlog_is_left_alone(send, tmp_path):
    with closing(sqlite3.connect(tmp_path / "backlog.sqlite")) as db:
        db.execute("PRAGMA user_version = 2")
    outcome = send()
    assert outcome.status == 2
    assert "upgrade famcore" in outcome.err


@pytest.mark.parametrize(
    ("url", "subject", "token", "words"),
    [
        ("127.0.0.1:1", "ann", "t", "address alone"),
        ("http://me:pw@127.0.0.1:1", "ann", "t", "address alone"),
        ("http://127.0.0.1:1", "../admin", "t", "a subject's id"),
        ("http://127.0.0.1:1", "ann", "", "FAMCORE_TOKEN"),
        ("http://127.0.0.1:1", "ann", "a\r\nX: y", "FAMCORE_TOKEN"),
    ],
)
def test_bad_destinations_are_refused(cli, tmp_path, monkeypatch, url, subject, token, words):
    monkeypatch.setenv("FAMCORE_TOKEN", token)
    outcome = cli("record", *DEVICES, "--out", tmp_path, "--send", url, "--subject", subject)
    assert outcome.status == 2
    assert words in outcome.err
