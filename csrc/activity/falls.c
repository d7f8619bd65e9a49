#include "activity/falls.h"

#include "activity/pose.h"

/* An impact is judged 1.7 to 2.7 s later: the body has come to rest, and 3 s have not passed. */
#define YOUNGEST_TICKS 42
#define IMPACT_TICKS 8 /* on either side of the peak */
#define KNOCK_M_S2 (1.4 * FAM_GRAVITY_M_S2)
#define HARD_KNOCK_M_S2 (2.5 * FAM_GRAVITY_M_S2)
#define TURN_DEG 35
/* From lying, only a drop counts, such as out of bed: 0.5 m gives 3 m/s. */
#define DROP_M_S 1.6
#define DROP_TICKS 12
#define RISEN_DEG 35
#define RISEN_S 2
#define NARROW_RANGE_M_S2 (1.7 * FAM_GRAVITY_M_S2)

void fam_falls_init(fam_falls *self, double rate_hz) {
    /* At 10 Hz, a typical impact is smeared to about four fifths of its size at 20 Hz. */
    *self = (fam_falls){.rate_share = fam_least(1, 0.6 + rate_hz / 50)};
}

bool fam_falls_range_is_narrow(const fam_falls *self) {
    return self->clipped_s > 0 && self->highest_m_s2 < NARROW_RANGE_M_S2;
}

FAM_INLINE const fam_quad *tick_at(const fam_history *history, int64_t tick) {
    return &history->trunk_ticks_m_s2[(uint64_t)tick % FAM_KEPT_TICKS];
}

FAM_INLINE fam_xyz peaks_at(const fam_history *history, int64_t tick) {
    return fam_axes(&history->trunk_peaks_m_s2[(uint64_t)tick % FAM_KEPT_TICKS]);
}

/* A clipped axis reads its very highest value several ticks running, which no movement does. */
static void watch_range(fam_falls *self, const fam_history *history) {
    float peak_m_s2 = fam_second_at(history, history->seconds - 1)->segments[FAM_TRUNK].peak_m_s2;
    if (peak_m_s2 > self->highest_m_s2) {
        self->clipped_s = peak_m_s2 > 1.1f * self->highest_m_s2 ? 0 : self->clipped_s;
        self->highest_m_s2 = peak_m_s2;
    }
    if (self->clipped_s || peak_m_s2 < KNOCK_M_S2 || peak_m_s2 > NARROW_RANGE_M_S2 ||
        peak_m_s2 < self->highest_m_s2) {
        return;
    }
    int64_t end = history->seconds * FAM_TICKS_PER_S;
    for (int64_t tick = end - FAM_TICKS_PER_S, running = 0; tick < end; tick++) {
        fam_xyz peaks = peaks_at(history, tick);
        running =
            peaks.x == peak_m_s2 || peaks.y == peak_m_s2 || peaks.z == peak_m_s2 ? running + 1 : 0;
        self->clipped_s |= running >= 3;
    }
}

/* The widest swing of acceleration around a tick. Unlike a peak, it survives clipping and low
 * rates, because it spans the drop and the stop and is averaged over three ticks. */
static double swing_m_s2(const fam_history *history, int64_t tick) {
    fam_xyz smooth[2 * IMPACT_TICKS + 1];
    double widest = 0;
    for (int i = 0; i <= 2 * IMPACT_TICKS; i++) {
        smooth[i] = (fam_xyz){0, 0, 0};
        for (int near = -1; near <= 1; near++) {
            fam_xyz acc = fam_axes(tick_at(history, tick - IMPACT_TICKS + i + near));
            smooth[i] = fam_plus(smooth[i], 1.0 / 3, acc);
        }
        for (int earlier = 0; earlier < i; earlier++) {
            widest = fam_greatest(widest, fam_distance(smooth[i], smooth[earlier]));
        }
    }
    return widest;
}

static double drop_m_s(const fam_history *history, int64_t tick) {
    double speed_m_s = 0, fastest_m_s = 0;
    for (int64_t each = tick - DROP_TICKS; each < tick; each++) {
        double gained_m_s = (FAM_GRAVITY_M_S2 - tick_at(history, each)->w) / FAM_TICKS_PER_S;
        speed_m_s = fam_greatest(0, speed_m_s + gained_m_s);
        fastest_m_s = fam_greatest(fastest_m_s, speed_m_s);
    }
    return fastest_m_s;
}

/* The trunk at its most upright in the seconds before an impact; zero if it was not seen. */
static fam_xyz trunk_before(const fam_view *view, int64_t tick, fam_xyz after) {
    bool mounted = view->mounted & FAM_TRUNK_BIT;
    fam_xyz best = {0, 0, 0};
    double best_score = -2;
    for (int64_t last = tick / FAM_TICKS_PER_SLICE - 3, i = 0; i < 4; i++, last -= 3) {
        if (fam_slice_at(view->history, last)->present & FAM_TRUNK_BIT) {
            fam_xyz direction = fam_unit(fam_mean_acc(view->history, last - 4, last, FAM_TRUNK));
            double score = mounted ? fam_dot(direction, view->mountings[FAM_TRUNK].up)
                                   : -fam_dot(direction, after);
            if (score > best_score) {
                best = direction;
                best_score = score;
            }
        }
    }
    return best;
}

/* The hardest knock in the ticks from first up to end, or -1. */
static int64_t hardest_knock(const fam_history *history, int64_t first, int64_t end) {
    double hardest = KNOCK_M_S2 * KNOCK_M_S2;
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

static bool is_impact(const fam_falls *self, const fam_view *view, int64_t tick) {
    double share = self->rate_share * (fam_falls_range_is_narrow(self) ? 0.9 : 1);
    if (fam_length(peaks_at(view->history, tick)) > HARD_KNOCK_M_S2) {
        share *= 0.75;
    }
    return swing_m_s2(view->history, tick) > share * view->settings->impact_m_s2;
}

static bool has_fallen(fam_falls *self, const fam_view *view, int64_t tick) {
    const fam_history *history = view->history;
    int64_t newest = history->seconds * FAM_SLICES_PER_S - 1;
    double fallen_deg = view->settings->fallen_trunk_deg;
    bool mounted = view->mounted & FAM_TRUNK_BIT;
    fam_xyz after = fam_unit(fam_mean_acc(history, newest - 3, newest, FAM_TRUNK));
    if (mounted && fam_inclination_deg(view, FAM_TRUNK, after) < fallen_deg) {
        return false;
    }
    fam_xyz before = trunk_before(view, tick, after);
    bool turned = fam_angle_deg(before, after) > (mounted ? TURN_DEG : fallen_deg);
    bool was_up =
        !mounted || fam_inclination_deg(view, FAM_TRUNK, before) < view->settings->lying_trunk_deg;
    bool toppled = fam_is_known(before) ? turned && was_up : mounted;
    if (!(toppled || (mounted && drop_m_s(history, tick) > DROP_M_S)) ||
        !is_impact(self, view, tick)) {
        return false;
    }
    self->upright = before;
    return true;
}

static void report(const fam_falls *self, fam_fall_stage stage, const fam_sink *sink) {
    fam_emit(sink, (fam_event){.type = FAM_FALL, .code = (int32_t)stage, .time_s = self->impact_s});
}

static void look_for_impact(fam_falls *self, const fam_view *view, const fam_sink *sink) {
    const fam_history *history = view->history;
    int64_t end = history->seconds * FAM_TICKS_PER_S - YOUNGEST_TICKS;
    int64_t tick = hardest_knock(history, end - FAM_TICKS_PER_S, end);
    if (tick < 0 || !has_fallen(self, view, tick)) {
        return;
    }
    /* A trip or the knees may come first; the hardest knock is the impact. */
    tick = hardest_knock(history, tick, end + FAM_TICKS_PER_S);
    self->impact_s = fam_rounded(fam_greatest(0, fam_tick_time_s(history, (double)tick)), 1000);
    self->state = FAM_WAITING;
    self->up_s = self->missing_s = 0;
    report(self, FAM_SUSPECTED, sink);
}

/* Sitting up on the floor is not getting up, which a thigh can tell. */
static bool is_up(const fam_falls *self, const fam_view *view, int64_t second) {
    const fam_second *summary = fam_second_at(view->history, second);
    fam_xyz trunk = fam_axes(&summary->segments[FAM_TRUNK].mean_m_s2);
    fam_xyz up = view->mounted & FAM_TRUNK_BIT ? view->mountings[FAM_TRUNK].up : self->upright;
    fam_pose pose = fam_pose_at(view, second * FAM_SLICES_PER_S + 2, FAM_LYING);
    bool has_thighs = view->mounted & summary->present & FAM_THIGH_BITS;
    return fam_angle_deg(trunk, up) < RISEN_DEG && (!has_thighs || pose.posture == FAM_STANDING);
}

static void follow(fam_falls *self, const fam_view *view, const fam_sink *sink) {
    int64_t second = view->history->seconds - 1;
    double confirm_s = view->settings->fall_confirm_s;
    if (!(fam_second_at(view->history, second)->present & FAM_TRUNK_BIT)) {
        self->missing_s += self->missing_s <= confirm_s;
        return;
    }
    self->up_s = is_up(self, view, second) ? self->up_s + 1 : 0;
    if (self->up_s >= RISEN_S) {
        /* After a long gap, no one knows how long the wearer lay: the fall stays suspected. */
        if (self->state == FAM_WAITING && self->missing_s < confirm_s / 2) {
            report(self, FAM_RECOVERED, sink);
        }
        self->state = FAM_WATCHING;
    } else if (self->state == FAM_WAITING && !self->up_s &&
               (double)(second + 1) >= self->impact_s + confirm_s) {
        report(self, FAM_CONFIRMED, sink);
        self->state = FAM_STILL_DOWN;
    }
}

void fam_falls_update(fam_falls *self, const fam_view *view, const fam_sink *sink) {
    watch_range(self, view->history);
    if (self->state != FAM_WATCHING) {
        follow(self, view, sink);
    }
    if (self->state != FAM_WAITING) {
        look_for_impact(self, view, sink);
    }
}
