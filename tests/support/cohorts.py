"""Reads what famcore batch wrote."""

import csv


def cohort_rows(out):
    with (out / "cohort.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def tables_in(out):
    """Every table and summary, by its path within the folder."""
    paths = [*out.rglob("*.csv"), *out.rglob("summary.json")]
    return {path.relative_to(out): path.read_bytes() for path in paths}
