import pytest

from famcore import InputError
from famcore._batch.manifest import Row, read_manifest

PLAIN = "subject,site,file\n007,back,a.cwa\n007,right_thigh,b.cwa\nZoë,,c.csv\n"


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.encode(),
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("cp1252"),
        "Étude\n".encode("cp1252") + PLAIN.encode(),
        PLAIN.replace("\n", "\r").encode(),
        PLAIN.replace(",", ";").replace("\n", ";\r\n").encode(),
        PLAIN.replace(",", "\t").encode(),
        f"Spring study\n\n{PLAIN}\n,,\n".encode(),
        b"File, Age,SITE,Subject\na.cwa, 1, Back, 007\nb.cwa,,Right thigh,007\nc.csv,,,Zoe\xcc\x88",
    ],
)
def test_any_spelling_gives_the_same_rows(tmp_path, content):
    (tmp_path / "m.csv").write_bytes(content)
    assert read_manifest(tmp_path / "m.csv") == {
        "007": [Row(tmp_path / "a.cwa", "back"), Row(tmp_path / "b.cwa", "right_thigh")],
        "Zoë": [Row(tmp_path / "c.csv", "")],
    }


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "with the columns subject, site, file"),
        ("subject,file\na,b", "with the columns subject, site, file"),
        ("subject,site,file\n", "lists no files"),
        ("subject,site,file,file\na,back,b,c", "two columns called file"),
        ("subject,site,file\na,back,b\n,back,c", "line 3: every row needs a subject"),
        ("subject,site,file\nDoe, J,back,b", "line 2: too many cells"),
        ('subject,site,file\n"a,back,b\nc,back,d', "unexpected end of data"),
    ],
)
def test_a_bad_manifest_names_its_fault(tmp_path, text, cause):
    (tmp_path / "m.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_manifest(tmp_path / "m.csv")
