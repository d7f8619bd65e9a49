import pytest

from support.wearing import worn, write_table


@pytest.fixture
def cohort(tmp_path):
    """Makes a manifest in which each subject has one short table. The nth lasts 100 + n s."""

    def make(*subjects):
        lines = ["subject,site,file"]
        for number, subject in enumerate(subjects):
            write_table(tmp_path / f"{number}.csv", worn()[: 25 * (100 + number)])
            lines.append(f'"{subject}",,{number}.csv')
        (tmp_path / "manifest.csv").write_text("\n".join(lines), encoding="utf-8")
        return tmp_path / "manifest.csv"

    return make
