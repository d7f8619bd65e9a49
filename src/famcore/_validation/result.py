"""The figures of a validation, for one recording or pooled over several."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from famcore._records import ACTIVITIES
from famcore._timeline import Columns
from famcore._validation.matching import Tally
from famcore._validation.names import EVENT_KINDS

_LIMITS_IN_DEVIATIONS = 1.96
_TABLES = ("confusion", "activities", "events", "durations", "bout_durations")
_FORMAT_VERSION = 1


class Validation:
    """How a result agrees with labels. Each table goes straight into `pandas.DataFrame`.

    A figure with nothing to count is NaN. `+` and `sum` pool recordings.
    """

    def __init__(self, tallies: tuple[Tally, ...]) -> None:
        self._tallies = tallies
        self._confusion_s = np.sum([tally.confusion_s for tally in tallies], axis=0)
        self._labelled_s = self._confusion_s.sum(axis=1)
        self._reported_s = self._confusion_s.sum(axis=0)
        self._codes = np.flatnonzero(self._labelled_s)

    @property
    def agreement(self) -> float:
        """The share of labelled seconds that got the labelled activity."""
        return float(_ratio(np.trace(self._confusion_s), self._labelled_s.sum()))

    @property
    def kappa(self) -> float:
        """Cohen's kappa over the labelled seconds."""
        total_s = float(self._labelled_s.sum())
        chance = _ratio(self._labelled_s.astype(float) @ self._reported_s, total_s**2)
        return float(_ratio(self.agreement - chance, 1 - chance))

    @property
    def confusion(self) -> Columns:
        """Seconds: a row for each labelled activity, a column for each reported one."""
        shown = np.flatnonzero(self._labelled_s + self._reported_s)
        counts = {str(ACTIVITIES[code]): self._confusion_s[self._codes, code] for code in shown}
        return {"labelled": self._names(), **counts}

    @property
    def activities(self) -> Columns:
        """For each labelled activity, by the second: sensitivity, specificity, precision, f1."""
        hits = np.diag(self._confusion_s)[self._codes]
        labelled, reported = self._labelled_s[self._codes], self._reported_s[self._codes]
        negatives = self._labelled_s.sum() - labelled
        return {
            "activity": self._names(),
            "labelled_s": labelled,
            "reported_s": reported,
            **_scores(hits, labelled, reported, 1 - _ratio(reported - hits, negatives)),
        }

    @property
    def events(self) -> Columns:
        """The same scores for each kind of transition, and for falls, matched as events."""

        def count(name: str) -> Any:
            counters = [getattr(tally, name) for tally in self._tallies]
            return np.array([sum(counter[kind] for counter in counters) for kind in EVENT_KINDS])

        labelled, matched, false = count("labelled"), count("matched"), count("false")
        specificity = 1 - _ratio(count("spoilt_negatives"), count("negatives"))
        table = {
            "kind": np.array(EVENT_KINDS, object),
            "labelled": labelled,
            "matched": matched,
            "false": false,
            **_scores(matched, labelled, matched + false, specificity),
        }
        return {name: column[labelled + false > 0] for name, column in table.items()}

    @property
    def durations(self) -> Columns:
        """Reported less labelled time in each activity, with a pair for each recording."""
        surplus_s = np.array([t.confusion_s.sum(0) - t.confusion_s.sum(1) for t in self._tallies])
        return _limits({str(ACTIVITIES[code]): surplus_s[:, code].tolist() for code in self._codes})

    @property
    def bout_durations(self) -> Columns:
        """Reported less labelled duration, with a pair for each bout or transition found."""
        pooled = {
            name: [value for t in self._tallies for value in t.differences_s.get(name, ())]
            for name in (*map(str, ACTIVITIES), *EVENT_KINDS)
        }
        return _limits({name: values for name, values in pooled.items() if values})

    def summary(self) -> dict[str, Any]:
        """Everything, ready for JSON: each table is keyed by its first column, and NaN is None."""
        result: dict[str, Any] = {
            "format_version": _FORMAT_VERSION,
            "recordings": len(self._tallies),
            "labelled_s": int(self._labelled_s.sum()),
            "agreement": _or_none(self.agreement),
            "kappa": _or_none(self.kappa),
        }
        for name in _TABLES:
            (_, keys), *columns = getattr(self, name).items()
            result[name] = {
                key: {heading: _or_none(column[row].item()) for heading, column in columns}
                for row, key in enumerate(keys)
            }
        return result

    def _names(self) -> Any:
        return np.array([str(ACTIVITIES[code]) for code in self._codes], object)

    def __add__(self, other: "Validation") -> "Validation":
        if not isinstance(other, Validation):
            return NotImplemented
        return Validation(self._tallies + other._tallies)

    def __radd__(self, other: int) -> "Validation":
        return self if other == 0 else NotImplemented

    def __str__(self) -> str:
        headline = (
            f"{self._labelled_s.sum():,} labelled seconds: "
            f"agreement {_show(self.agreement)}, kappa {_show(self.kappa)}"
        )
        sections = {
            "Seconds, labelled (rows) against reported (columns)": self.confusion,
            "Activities": self.activities,
            "Transitions and falls": self.events,
            "Total time, reported less labelled, with 95% limits of agreement": self.durations,
            "Length of each bout, likewise": self.bout_durations,
        }
        tables = (f"{title}\n{_as_text(table)}" for title, table in sections.items())
        return "\n\n".join([headline, *tables])

    def __repr__(self) -> str:
        return (
            f"<Validation of {self._labelled_s.sum()} s: "
            f"agreement {self.agreement:.3f}, kappa {self.kappa:.3f}>"
        )


def _ratio(part: Any, whole: Any) -> Any:
    return part / np.where(whole == 0, np.nan, whole)


def _scores(hits: Any, labelled: Any, reported: Any, specificity: Any) -> Columns:
    return {
        "sensitivity": _ratio(hits, labelled),
        "specificity": specificity,
        "precision": _ratio(hits, reported),
        "f1": _ratio(2 * hits, labelled + reported),
    }


def _limits(differences_s: dict[str, Sequence[float]]) -> Columns:
    """Bland and Altman's bias and limits of agreement; the limits need two pairs."""
    groups = differences_s.values()
    bias = np.array([np.mean(values) for values in groups])
    deviation = np.array(
        [np.std(values, ddof=1) if len(values) > 1 else np.nan for values in groups]
    )
    return {
        "activity": np.array(list(differences_s), object),
        "pairs": np.array([len(values) for values in groups], int),
        "bias_s": bias,
        "lower_s": bias - _LIMITS_IN_DEVIATIONS * deviation,
        "upper_s": bias + _LIMITS_IN_DEVIATIONS * deviation,
    }


def _or_none(value: float) -> float | None:
    return None if math.isnan(value) else value


def _show(value: object, heading: str = "") -> str:
    if not isinstance(value, float):
        return str(value)
    return "-" if math.isnan(value) else f"{value:.{1 if heading.endswith('_s') else 3}f}"


def _as_text(table: Columns) -> str:
    columns = [[name, *(_show(value, name) for value in table[name].tolist())] for name in table]
    if len(columns[0]) == 1:
        return "  none"
    widths = [max(map(len, column)) for column in columns]
    return "\n".join(
        "  ".join(["", first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])
        for first, *rest in zip(*columns, strict=True)
    )
