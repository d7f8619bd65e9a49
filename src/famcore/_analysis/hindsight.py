"""Corrects, after the event, what a lone trunk sensor had to guess."""

import numpy as np

from famcore._events import Activity, TransitionKind
from famcore._records import ACTIVITIES, KINDS, EventType, Records

_STANDING, _SITTING = map(ACTIVITIES.index, (Activity.STANDING, Activity.SITTING))


def seat_before_rises(records: Records) -> Records:
    """Only someone seated can rise, so standing that ends in a sit-to-stand was sitting.

    It was so since the last step or change of posture. The records are changed in place.
    """
    types, times_s = records["type"], records["time"]
    is_transition = types == EventType.TRANSITION
    is_rise = is_transition & (records["code"] == KINDS.index(TransitionKind.SIT_TO_STAND))
    epochs = np.flatnonzero(types == EventType.EPOCH)
    others = np.flatnonzero(records["code"][epochs] != _STANDING)
    starts_s = np.sort(np.r_[-1, times_s[is_transition | (types == EventType.STEP)]])
    leans = np.flatnonzero(types == EventType.LEAN)
    seated_leans: list[int] = []
    for rise_s in times_s[is_rise]:
        end = int(rise_s + 0.5)  # the first epoch that is mostly the rise
        since_s = starts_s[np.searchsorted(starts_s, rise_s) - 1]
        earlier = np.searchsorted(others, end)
        first = max(int(since_s) + 1, others[earlier - 1] + 1 if earlier else 0)
        records["code"][epochs[first:end]] = _SITTING
        seated_leans += leans[(times_s[leans] >= first) & (times_s[leans] < end)].tolist()
    return np.delete(records, seated_leans) if seated_leans else records
