"""What matters most in a Timeline, in words. The terminal, Jupyter and the page all show this."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from famcore._events import Activity, FallStage
from famcore._report import tables, wording
from famcore._report.clock import Clock
from famcore._report.palette import COLOURS, WORDS
from famcore._sensors import THIGH_SITES, TRUNK_SITES
from famcore._timeline import Columns, Timeline

_CONFIRMATION_S = 20
_NOTABLE_SHARE = 0.1


class Figure(NamedTuple):
    name: str
    value: str
    detail: str = ""
    daily: str = ""
    """The mean of the fully worn days, if there are several days."""

    @property
    def remarks(self) -> str:
        return ", ".join(filter(None, [self.daily and f"{self.daily} a day", self.detail]))


class Share(NamedTuple):
    activity: str
    seconds: int


class FallNote(NamedTuple):
    time_s: float
    stage: FallStage
    moment: str
    outcome: str


class Overview:
    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self.provenance = timeline._provenance
        self.clock = Clock(timeline)
        self.totals = tables.totals(timeline)

    @cached_property
    def bouts(self) -> Columns:
        return tables.bouts_table(self.timeline, self.clock)

    @cached_property
    def days(self) -> dict[int, dict[str, Any]]:
        return tables.day_totals(self.timeline, self.clock)

    @property
    def period(self) -> str:
        """When the recording was made, and how long it is."""
        length = wording.duration(self.totals["duration_s"])
        if not self.totals["duration_s"]:
            return "Nothing recorded"
        if not self.clock.known:
            return f"{length}, with no clock time"
        first, last = (
            self.clock.name_moment(time_s, year=True, seconds=False)
            for time_s in (self.bouts["start"][0], self.bouts["end"][-1])
        )
        last = last.removeprefix(first.partition(", ")[0] + ", ")
        zone = f" ({self.clock.zone_name})" if self.clock.zone_name else ""
        return f"{first} to {last}{zone}"

    @property
    def sensors(self) -> str:
        sites = [wording.site_name(site) for site in self.provenance.sites]
        return " and ".join(filter(None, [", ".join(sites[:-1]), *sites[-1:]]))

    @property
    def shares(self) -> list[Share]:
        return shares_of(self.totals)

    @property
    def full_days(self) -> list[dict[str, Any]]:
        return [row for row in self.days.values() if not row["partly_worn"]]

    @property
    def _lacks_trunk(self) -> bool:
        return bool(self.provenance.sites) and not set(self.provenance.sites) & set(TRUNK_SITES)

    def measured_s(self, totals: dict[str, Any], name: str) -> int | None:
        """The time in an activity, or None where a zero would mislead."""
        postures = (Activity.STANDING, Activity.SITTING, Activity.LYING)
        blind = totals["unknown_posture_s"] and not any(totals[f"{p}_s"] for p in postures)
        if not totals["worn_s"] or (blind and name != Activity.WALKING):
            return None
        seconds: int = totals[f"{name}_s"]
        return None if name == Activity.LYING and self._lacks_trunk and not seconds else seconds

    def _daily(self, name: str) -> float | None:
        known = [row[name] for row in self.full_days if row[name] is not None]
        return float(np.mean(known)) if known and len(self.days) > 1 else None

    @property
    def times(self) -> list[Figure]:
        """Time worn, upright, walking, sitting and lying."""
        totals = self.totals
        recorded = wording.share(totals["worn_s"], totals["duration_s"])
        figures = [
            Figure("Worn", wording.duration(totals["worn_s"]), f"{recorded} of the recording")
        ]
        for name in ("upright", "walking", "sitting", "lying"):
            seconds, daily_s = self.measured_s(totals, name), self._daily(f"{name}_s")
            if seconds is None:
                figures.append(Figure(name.title(), wording.NOT_MEASURED))
                continue
            detail = f"{wording.share(seconds, totals['worn_s'])} of time worn"
            daily = "" if daily_s is None else wording.duration(daily_s)
            figures.append(Figure(name.title(), wording.duration(seconds), detail, daily))
        return figures

    @property
    def counts(self) -> list[Figure]:
        """Steps, sit-to-stands and falls."""
        totals = self.totals

        def counted(title: str, name: str, usual: str | None) -> Figure:
            mean = self._daily(name)
            daily = "" if mean is None else wording.count(mean)
            return Figure(title, wording.count(totals[name]), usual or "", daily)

        cadence, rise_s = totals["steps_per_minute"], totals["sit_to_stand_median_s"]
        taking = "taking" if totals["sit_to_stand"] == 1 else "usually taking"
        return [
            counted("Steps", "steps", cadence and f"usually {cadence:.0f} a minute"),
            counted("Sit-to-stands", "sit_to_stand", rise_s and f"{taking} {rise_s:.1f} s"),
            Figure("Falls", wording.count(totals["falls"]), self._fall_detail()),
        ]

    def _fall_detail(self) -> str:
        if self.totals["falls"] is None:
            return "needs a sensor on the trunk" if self._lacks_trunk else ""
        possible = self.totals["falls_recovered"] + self.totals["falls_unresolved"]
        details = [
            f"and {wording.plural(possible, 'possible fall')}" if possible else "",
            "detection was reduced" if self.provenance.fall_detection == "reduced" else "",
        ]
        return ", ".join(filter(None, details))

    @cached_property
    def falls(self) -> list[FallNote]:
        return [
            FallNote(time_s, stage, self.clock.name_moment(time_s), self._outcome(time_s, stage))
            for time_s, stage in tables.fall_outcomes(self.timeline).items()
        ]

    def _outcome(self, time_s: float, stage: FallStage) -> str:
        if stage != FallStage.CONFIRMED:
            return WORDS[stage]
        down_s = self.provenance.settings.get("fall_confirm_s", _CONFIRMATION_S)
        later = self.bouts["end"] > time_s + down_s
        start, end, activity = (self.bouts[name][later] for name in ("start", "end", "activity"))
        lost = tables.among(activity, tables.UNWORN)
        lost[1:] |= start[1:] != end[:-1]
        over = np.flatnonzero(lost | tables.among(activity, tables.UPRIGHT))
        if len(over) and not lost[over[0]]:
            took = wording.duration(max(start[over[0]] - time_s, down_s))
            return f"{WORDS[stage]}; upright again after {took}"
        last = over[0] if len(over) else len(end)
        seen = wording.duration(end[last - 1] - time_s if last else down_s)
        return f"{WORDS[stage]}; not yet upright when the data stop, {seen} later"

    def notes_on(self, site: str | None) -> list[str]:
        """What was worked out about one sensor or, for None, about none in particular."""
        found = []
        for note in self.provenance.notes:
            subject, _, rest = note.partition(": ")
            if site is None and subject not in self.provenance.sites:
                found.append(note)
            elif subject == site:
                found.append(rest[:1].upper() + rest[1:])
        return found

    @property
    def cautions(self) -> list[str]:
        """What a reader must know before trusting the figures."""
        totals, sites = self.totals, set(self.provenance.sites)
        unknown_s = sum(totals[f"{name}_s"] for name in tables.UNKNOWN)
        cautions = []
        if unknown_s > _NOTABLE_SHARE * totals["worn_s"]:
            part = wording.share(unknown_s, totals["worn_s"])
            cautions.append(
                f"{part} of the time worn could not be named, so the totals are too low."
            )
        if sites and not sites & set(THIGH_SITES):
            cautions.append(
                "With no thigh sensor, sitting and standing are told apart by the movements "
                "between them, which is less sure."
            )
        if self._lacks_trunk:
            cautions.append("With no trunk sensor, lying and sitting can be taken for each other.")
        return cautions


def shares_of(totals: dict[str, Any]) -> list[Share]:
    """The activities that occur, from rest to exertion."""
    return [Share(name, totals[f"{name}_s"]) for name in COLOURS if totals[f"{name}_s"]]
