"""What is assumed of each limb site."""

from dataclasses import dataclass, replace

from famcore._errors import InputError
from famcore._sensors import LIMB_PARTS, LIMB_SITES

SITES = (*LIMB_PARTS, *LIMB_SITES)


@dataclass(frozen=True, kw_only=True)
class Limb:
    """The defaults are a foot's. Unrest is angular rate and uneven acceleration combined."""

    walks: bool = True
    window_s: float = 0.08
    """Unrest is averaged over this, which must fit inside the shortest rest."""
    still_rad_s: float = 0.15
    """Less unrest than this is a rest whatever surrounds it."""
    most_unrest_rad_s: float = 4.0
    """No rest is livelier than this, even a runner's."""
    times_calmest: float = 2.0
    """A rest is within this of the calmest moment of its stride..."""
    share_of_liveliest: float = 0.35
    """...and under this share of the liveliest."""
    creep_m: float = 0.03
    """How fast the pivot may creep in a rest, in m/s for each rad/s of unrest."""
    lever_m: float = 0.0
    """The sensor's distance up the shank from the ankle joint, about which the shank rolls."""
    lever_doubt_m: float = 0.03
    """How much of the lever may be learnt. A shank's would shrink, as its pivot is never exact."""
    patience_s: float = 0.3
    """For how long the sensor may seem at rest while it is really gliding."""
    longest_move_s: float = 4.0
    """Drift grows with the square of time, and beyond this it rivals the move itself."""
    longest_pause_s: float = 0.0
    """A stop no longer than this is part of the move."""
    smallest_move_m: float = 0.1


_SHANK = Limb(creep_m=0.1, lever_doubt_m=0.0)
_LIMBS = {
    "foot": Limb(),
    "ankle": replace(
        _SHANK, lever_m=0.08, window_s=0.15, times_calmest=1.5, share_of_liveliest=0.45
    ),
    "knee": replace(_SHANK, lever_m=0.4, window_s=0.25, times_calmest=1.2, share_of_liveliest=0.6),
    "wrist": Limb(
        walks=False,
        window_s=0.1,
        still_rad_s=0.05,
        most_unrest_rad_s=0.25,
        creep_m=0.1,
        lever_doubt_m=0.0,
        patience_s=1.0,
        longest_move_s=6.0,
        longest_pause_s=1.0,
        smallest_move_m=0.03,
    ),
}


def limb_at(site: object) -> Limb:
    if not isinstance(site, str) or site not in SITES:
        raise InputError(
            f"cannot trace the site {site!r}; use one of {', '.join(LIMB_PARTS)}, "
            "with left_ or right_ before it if you like"
        )
    return _LIMBS[site.rpartition("_")[2]]
