import os

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from famcore._files import safe_name, spreadsheet_text, write_together, write_whole


def test_a_failed_write_leaves_the_old_files_and_no_litter(tmp_path, monkeypatch):
    first, second = write_together({tmp_path / "a": "old é", tmp_path / "b": b"old"})
    calls = iter([None, OSError("disk full")])

    def fsync(_):
        if error := next(calls):
            raise error

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(OSError, match="disk full"):
        write_together({first: "new", second: "new"})
    assert (first.read_text("utf-8"), second.read_bytes()) == ("old é", b"old")
    assert sorted(tmp_path.iterdir()) == [first, second]


def test_a_link_is_replaced_and_not_followed(tmp_path):
    outside = write_whole(tmp_path / "outside", "mine")
    (tmp_path / "link").symlink_to(outside)
    assert write_whole(tmp_path / "link", "new").read_text() == "new"
    assert outside.read_text() == "mine"


@given(st.text('aZ9é名 ._-/\\:*?"<>|\0\n'))
@example("..")
@example("../../etc")
@example("C:\\x")
@example("a\n")
@example("é" * 300)
@example("\udcff")
def test_any_name_is_one_short_visible_name(text):
    name = safe_name(text)
    assert name
    assert not set(name) & set('/\\:*?"<>|\0\n')
    assert name == name.strip(". ")
    assert len(name.encode()) <= 100


def test_plain_names_are_kept_and_others_stay_apart():
    plain = ["S01", "anna-2.b", "Zoë K", "007"]
    assert list(map(safe_name, plain)) == plain
    assert len(set(map(safe_name, ["a/b", "a:b", "a_b", "a/b "]))) == 4
    assert safe_name("NUL.txt").startswith("NUL_txt-")


def test_formulas_become_text():
    for text in ("=1+1", "+1", "-1", "@SUM(A1)", " =1", "\tx"):
        assert spreadsheet_text(text) == f"'{text}"
    assert spreadsheet_text("a=b") == "a=b"
