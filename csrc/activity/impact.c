#include "activity/impact.h"

#define IMPACT_TICKS 5 /* on either side of the knock */
#define DROP_TICKS 12
/* Whoever falls is lighter than this for a moment. */
#define UNSUPPORTED_M_S2 8
/* Whoever gets down on purpose sinks and then brakes, well before landing. Their weight over 0.4 s
 * rises by this much from the one to the other. */
#define BRAKING_M_S2 3.5
#define SINKING_SLICES 13
#define BRAKED_BY_SLICES 4
/* Half a second after sitting down hard and lying back, the trunk is still on its way. */
#define STILL_TO_TURN_DEG 55
#define NARROW_RANGE_M_S2 (1.7 * FAM_GRAVITY_M_S2)

FAM_INLINE const fam_quad *tick_at(const fam_history *history, int64_t tick) {
    return &history->trunk_ticks_m_s2[(uint64_t)tick % FAM_KEPT_TICKS];
}

FAM_INLINE fam_xyz peaks_at(const fam_history *history, int64_t tick) {
    return fam_axes(&history->trunk_peaks_m_s2[(uint64_t)tick % FAM_KEPT_TICKS]);
}

int64_t fam_hardest_knock(const fam_history *history, int64_t first, int64_t end) {
    double hardest = FAM_KNOCK_M_S2 * FAM_KNOCK_M_S2;
    int64_t found = -1;
    for (int64_t tick = first > 0 ? first : 0; tick < end; tick++) {
        double squared = fam_dot(peaks_at(history, tick), peaks_at(history, tick));
        if (squared > hardest) {
            hardest = squared;
            found = tick;
        }
    }
    return found;
}

/* The greatest change of speed within these ticks: upward if sign is 1, downward if it is -1. */
static double speed_change_m_s(const fam_history *history, int64_t first, int64_t last, int sign) {
    double change_m_s = 0, greatest_m_s = 0;
    for (int64_t tick = first > 0 ? first : 0; tick <= last; tick++) {
        double gained_m_s = sign * (tick_at(history, tick)->w - FAM_GRAVITY_M_S2) / FAM_TICKS_PER_S;
        change_m_s = fam_greatest(0, change_m_s + gained_m_s);
        greatest_m_s = fam_greatest(greatest_m_s, change_m_s);
    }
    return greatest_m_s;
}

double fam_drop_m_s(const fam_history *history, int64_t tick) {
    return speed_change_m_s(history, tick - DROP_TICKS, tick - 1, -1);
}

fam_xyz fam_last_seen(const fam_history *history, int64_t tick) {
    fam_xyz sum = {0, 0, 0};
    int64_t each = history->seconds * FAM_TICKS_PER_S - 1;
    for (int seen = 0; each >= tick - DROP_TICKS && seen < DROP_TICKS; each--) {
        if (fam_is_known(peaks_at(history, each))) {
            sum = fam_plus(sum, 1, fam_axes(tick_at(history, each)));
            seen++;
        }
    }
    return fam_unit(sum);
}

static bool seems_in_control(const fam_history *history, int64_t tick, fam_xyz landed) {
    double lightest_m_s2 = INFINITY;
    fam_xyz soon_after = {0, 0, 0};
    for (int i = 1; i <= DROP_TICKS; i++) {
        lightest_m_s2 = fam_least(lightest_m_s2, tick_at(history, tick - i)->w);
        soon_after = fam_plus(soon_after, 1, fam_axes(tick_at(history, tick + IMPACT_TICKS + i)));
    }
    return lightest_m_s2 > UNSUPPORTED_M_S2 ||
           fam_angle_deg(soon_after, landed) > STILL_TO_TURN_DEG;
}

static bool has_braked(const fam_history *history, int64_t tick) {
    int64_t slice = tick / FAM_TICKS_PER_SLICE;
    double lightest_m_s2 = INFINITY;
    for (int64_t last = slice - SINKING_SLICES; last <= slice - BRAKED_BY_SLICES; last++) {
        if (!(fam_present_over(history, last - 1, last) & FAM_TRUNK_BIT)) {
            continue;
        }
        double weight_m_s2 = (fam_slice_at(history, last - 1)->acc_m_s2[FAM_TRUNK].w +
                              fam_slice_at(history, last)->acc_m_s2[FAM_TRUNK].w) /
                             2;
        if (weight_m_s2 > lightest_m_s2 + BRAKING_M_S2) {
            return true;
        }
        lightest_m_s2 = fam_least(lightest_m_s2, weight_m_s2);
    }
    return false;
}

double fam_impact_w_kg(const fam_history *history, const fam_gait *gait, int64_t tick,
                       fam_xyz landed) {
    double shaking_m_s2 = 0;
    for (int64_t each = tick - IMPACT_TICKS; each < tick + IMPACT_TICKS; each++) {
        shaking_m_s2 +=
            fam_distance(fam_axes(tick_at(history, each)), fam_axes(tick_at(history, each + 1)));
    }
    double stop_m_s = speed_change_m_s(history, tick - IMPACT_TICKS, tick + IMPACT_TICKS + 2, 1);
    /* Clipping hides some of the stop, but the speed gained in falling was lost all the same. */
    stop_m_s = fam_greatest(stop_m_s, fam_drop_m_s(history, tick));
    double time_s = fam_tick_time_s(history, (double)tick);
    /* Steps press the trunk up as braking does. */
    bool walking = fam_gait_between(gait, time_s - 2, time_s - 0.3).steady >= 3;
    double discount = !walking && has_braked(history, tick)     ? 3
                      : seems_in_control(history, tick, landed) ? 2
                                                                : 1;
    return stop_m_s * shaking_m_s2 / discount;
}

void fam_range_init(fam_range *self, double rate_hz) {
    *self = (fam_range){.flat_ticks = (int32_t)ceil(FAM_TICKS_PER_S / rate_hz) + 2};
}

/* A clipped axis reads its very highest value several ticks running, which no movement does. */
void fam_range_update(fam_range *self, const fam_history *history) {
    float peak_m_s2 = fam_second_at(history, history->seconds - 1)->segments[FAM_TRUNK].peak_m_s2;
    if (peak_m_s2 > self->highest_m_s2) {
        self->clipped &= peak_m_s2 <= 1.1f * self->highest_m_s2;
        self->highest_m_s2 = peak_m_s2;
    }
    if (self->clipped || peak_m_s2 < FAM_KNOCK_M_S2 || peak_m_s2 > NARROW_RANGE_M_S2 ||
        peak_m_s2 < self->highest_m_s2) {
        return;
    }
    int64_t end = history->seconds * FAM_TICKS_PER_S;
    for (int64_t tick = end - FAM_TICKS_PER_S, running = 0; tick < end; tick++) {
        fam_xyz peaks = peaks_at(history, tick);
        running =
            peaks.x == peak_m_s2 || peaks.y == peak_m_s2 || peaks.z == peak_m_s2 ? running + 1 : 0;
        self->clipped |= running >= self->flat_ticks;
    }
}

bool fam_range_is_narrow(const fam_range *self) {
    return self->clipped && self->highest_m_s2 < NARROW_RANGE_M_S2;
}
