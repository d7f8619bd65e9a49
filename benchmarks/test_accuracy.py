"""Postures, transitions, steps and falls on real people: the figures of docs/accuracy.md."""

import warnings

import numpy as np
import pytest
from people import (
    BACK_AND_THIGH,
    CHEST_AND_THIGHS,
    MAIN_ACTIVITIES,
    fall_stages,
    load,
    main_f1,
    rows_of,
    step_counts,
    step_scores,
    transition_f1,
)

import famcore

SITS = ("sit_to_stand", "stand_to_sit")
PAPER_KINDS = (*SITS, "sit_to_lie", "lie_to_sit")
WAIST, BACK = ("waist",), ("back",)
FOLDS = 5
SENSORS = {
    "as recorded": lambda trial: trial,
    "200 Hz": lambda trial: trial.resampled(200),
    "20 Hz": lambda trial: trial.resampled(20),
    "10 Hz": lambda trial: trial.resampled(10),
    "2 g": lambda trial: trial.clipped(2),
    "1.5 g": lambda trial: trial.clipped(1.5),
}


@pytest.mark.parametrize(
    ("name", "sites", "method", "kinds", "at_least"),
    [
        ("har70plus", BACK_AND_THIGH, "adaptive", (), 0.94),
        ("har70plus", BACK_AND_THIGH, "zhang", (), 0.7),
        ("har70plus", BACK, "adaptive", (), 0.85),
        ("har70plus", ("right_thigh",), "adaptive", (), 0.7),
        ("dsads", CHEST_AND_THIGHS, "adaptive", (), 0.99),
        ("dsads", CHEST_AND_THIGHS, "zhang", (), 0.6),
        ("sfu_adl", CHEST_AND_THIGHS, "adaptive", (*SITS, "stand_to_lie"), 0.97),
        ("sfu_adl", CHEST_AND_THIGHS, "zhang", (*SITS, "stand_to_lie"), 0.85),
        ("sfu_adl", WAIST, "adaptive", SITS, 0.8),
        ("hapt", WAIST, "adaptive", PAPER_KINDS, 0.93),
        ("hapt", WAIST, "yang_hsu", PAPER_KINDS, 0.8),
    ],
)
def test_postures(recordings, report, name, sites, method, kinds, at_least):
    trials = load(recordings / name, sites, gyroscope=name in ("dsads", "sfu_adl"))
    pooled = sum(trial.validate(method=method) for trial in trials)
    rows = rows_of(pooled.activities) | rows_of(pooled.events)
    people = len({trial.truth["subject"] for trial in trials})
    line = f"{name} ({people} people), {'+'.join(sites)}, {method}: F1 {main_f1(pooled):.3f}"
    report(line + (f", of transitions {transition_f1(pooled, kinds):.3f}" if kinds else ""))
    shown = [each for each in (*MAIN_ACTIVITIES, "running", "cycling", *kinds) if each in rows]
    pairs = ("{} {sensitivity:.1%}/{specificity:.1%}".format(each, **rows[each]) for each in shown)
    report(f"    sensitivity/specificity: {', '.join(pairs)}")
    assert main_f1(pooled) >= at_least


@pytest.mark.parametrize(
    ("name", "sites", "up_is_given", "at_least"),
    [
        ("har70plus", BACK_AND_THIGH, False, 0.94),
        ("hapt", WAIST, False, 0.93),
        ("sfu_adl", WAIST, True, 0.9),
    ],
)
def test_whole_recordings(recordings, report, name, sites, up_is_given, at_least):
    results = []
    for trial in load(recordings / name, sites):
        given = {
            sensor if up_is_given else sensor.site: famcore.Recording(trial.rate, trial.acc[:, i])
            for i, sensor in enumerate(trial.sensors)
        }
        with warnings.catch_warnings(action="ignore", category=famcore.DataWarning):
            results.append(trial.validate(famcore.analyze(given)))
    report(f"{name} through analyze, up given {up_is_given}: F1 {main_f1(sum(results)):.3f}")
    assert main_f1(sum(results)) >= at_least


def fall_scores(trials, stage, **options):
    fell = np.array([trial.truth["is_fall"] for trial in trials])
    raised = np.array([stage in fall_stages(trial, **options) for trial in trials])
    falls, others = (f"{raised[chosen].sum()}/{chosen.sum()}" for chosen in (fell, ~fell))
    return f"{stage} {falls} falls, {others} others"


@pytest.mark.parametrize("sensor", SENSORS)
def test_one_trunk_sensor(recordings, report, sensor):
    def trials(name, sites):
        return [SENSORS[sensor](trial) for trial in load(recordings / name, sites)]

    hapt, sfu = (
        sum(trial.validate() for trial in trials(name, WAIST)) for name in ("hapt", "sfu_adl")
    )
    report(
        f"{sensor}: hapt F1 {main_f1(hapt):.3f}, transitions {transition_f1(hapt, PAPER_KINDS):.3f}"
        f"; sfu_adl transitions {transition_f1(sfu, SITS):.3f}"
    )
    for name in ("ipolgait", "mobilised"):
        scores = step_scores([step_counts(trial) for trial in trials(name, BACK)])
        report("    {}: step F1 {:.3f}, count error {:.1f}%".format(name, *scores))
    falls = trials("sisfall", WAIST)
    report(f"    sisfall: {fall_scores(falls, 'suspected')}; {fall_scores(falls, 'confirmed')}")
    assert main_f1(hapt) >= 0.9


def test_falls_by_yang_hsu(recordings, report):
    trials = load(recordings / "sisfall", WAIST)
    for stage in ("suspected", "confirmed"):
        report(f"sisfall, yang_hsu: {fall_scores(trials, stage, method='yang_hsu')}")
    falls = [trial for trial in trials if trial.truth["is_fall"]]
    assert np.mean(["confirmed" in fall_stages(each, method="yang_hsu") for each in falls]) > 0.85


@pytest.mark.parametrize(
    ("name", "sites"), [("har70plus", BACK_AND_THIGH), ("hapt", WAIST), ("dsads", CHEST_AND_THIGHS)]
)
def test_false_alarms(recordings, report, name, sites):
    timelines = [trial.track() for trial in load(recordings / name, sites)]
    hours = sum(len(timeline.epochs["time"]) for timeline in timelines) / 3600
    stages = [e.stage for timeline in timelines for e in timeline if isinstance(e, famcore.Fall)]
    suspected, confirmed = stages.count("suspected"), stages.count("confirmed")
    report(f"{name}: {suspected} falls suspected and {confirmed} confirmed in {hours:.1f} h")
    assert confirmed == 0


@pytest.mark.parametrize("site", ["waist", "chest"])
def test_getting_down_fast(recordings, report, site):
    trials = load(recordings / "sfu_adl", (site,))
    lying_down = [trial for trial in trials if "stand_to_lie" in [row[2] for row in trial.labels]]
    alarms = sum("confirmed" in fall_stages(trial) for trial in lying_down)
    report(f"sfu_adl, {site}: {alarms} of {len(lying_down)} who lie down are taken to have fallen")
    assert alarms <= 3


def posture_merit(trials, settings):
    return [trial.validate(settings=settings) for trial in trials], lambda rows: main_f1(sum(rows))


def fall_merit(trials, settings):
    right = [
        ("confirmed" in fall_stages(each, settings=settings)) == each.truth["is_fall"]
        for each in trials
    ]
    return right, np.mean


def step_merit(trials, settings):
    counts = [step_counts(trial, settings=settings) for trial in trials]
    return counts, lambda rows: step_scores(rows)[0]


@pytest.mark.parametrize(
    ("setting", "choices", "name", "sites", "merit"),
    [
        ("seated_thigh_deg", (35, 40, 45, 50, 55), "har70plus", BACK_AND_THIGH, posture_merit),
        ("lying_trunk_deg", (58, 63, 68, 73, 78), "har70plus", BACK_AND_THIGH, posture_merit),
        ("rise_m", (0.06, 0.09, 0.12, 0.16, 0.2), "hapt", WAIST, posture_merit),
        ("impact_w_kg", (15, 25, 35, 50, 70), "sisfall", WAIST, fall_merit),
        ("step_m_s2", (0.1, 0.18, 0.25, 0.4, 0.6), "ipolgait", BACK, step_merit),
    ],
)
def test_people_left_out(recordings, report, setting, choices, name, sites, merit):
    """Chooses a setting on four fifths of the people, and scores it on the rest."""
    trials = load(recordings / name, sites)
    fold = np.unique([trial.truth["subject"] for trial in trials], return_inverse=True)[1] % FOLDS
    rows = {}
    for choice in choices:
        rows[choice], score = merit(trials, famcore.AdaptiveSettings(**{setting: choice}))

    def part(choice, chosen):
        return [row for row, wanted in zip(rows[choice], chosen, strict=True) if wanted]

    best = [max(choices, key=lambda c, k=k: score(part(c, fold != k))) for k in range(FOLDS)]
    left_out = score([row for k in range(FOLDS) for row in part(best[k], fold == k)])
    default = score(rows[getattr(famcore.AdaptiveSettings(), setting)])
    worst = min(score(each) for each in rows.values())
    report(
        f"{setting} on {name}: {default:.3f} by default, {left_out:.3f} left out, "
        f"{worst:.3f} at worst of {choices}"
    )
    assert left_out > default - 0.03
