"""The trajectory half of `famcore demo`."""

from pathlib import Path

from famcore._report.limb_results import write_limb_results
from famcore.simulate import _limb_trials as trials
from famcore.trajectory import reconstruct

_TITLE = "A walk round a bend, and three bites of a meal"
_HALF_STRIDE_S = 0.55


def write_demo(folder: Path | str) -> Path:
    """Returns trajectory.html, or trajectory.json if the `report` extra is not installed."""
    sites = ("left_knee", "right_knee", "left_ankle", "right_ankle")
    recordings = {
        site: trials.walk(
            site.partition("_")[2],
            seed=seed,
            strides=6,
            length_m=7.6,
            turn_deg=50,
            delay_s=_HALF_STRIDE_S * site.startswith("right"),
        ).recording
        for seed, site in enumerate(sites)
    }
    recordings["right_wrist"] = trials.eating(bites=3).recording
    paths = [reconstruct(recording, site) for site, recording in recordings.items()]
    written = write_limb_results(paths, Path(folder), title=_TITLE, simulated=True)
    return next((path for path in written if path.suffix == ".html"), written[-1])
