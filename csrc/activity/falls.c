#include "activity/falls.h"

#include "activity/label.h"
#include "activity/pose.h"

/* An impact is judged 1.7 to 2.7 s later: the body has come to rest, and 3 s have not passed. */
#define YOUNGEST_TICKS 42
#define TURN_DEG 35
/* A hard fall may end slumped against something, this much less tilted than otherwise. */
#define SLUMPED_DEG 8
#define HARD_FACTOR 2
/* No one bounces like this on the floor: the wearer is running, or has yet to land. */
#define BOUNCING_M_S2 4
/* From lying, only a drop counts, such as out of bed: 0.5 m gives 3 m/s. */
#define DROP_M_S 1.6
#define RISEN_DEG 35
#define RISEN_S 2
/* No one was upside down just before a fall: the sensor is. */
#define INVERTED_DEG 135
#define LONGEST_DROPOUT_S 10

void fam_falls_init(fam_falls *self, double rate_hz) {
    /* At 10 Hz, a typical impact is smeared to about two thirds of its size at 20 Hz. */
    *self = (fam_falls){.rate_share = fam_least(1, 0.3 + 0.035 * rate_hz)};
    fam_range_init(&self->range, rate_hz);
}

/* Without a trusted up, a fall is judged by how far the trunk turns. */
static bool trusts_up(const fam_view *view, fam_xyz before) {
    return view->mounted & FAM_TRUNK_BIT && !view->mountings[FAM_TRUNK].contradicted &&
           !(fam_is_known(before) && fam_inclination_deg(view, FAM_TRUNK, before) > INVERTED_DEG);
}

/* The trunk at its most upright in the seconds before an impact; zero if it was not seen. */
static fam_xyz trunk_before(const fam_view *view, int64_t tick, fam_xyz after) {
    bool mounted = trusts_up(view, (fam_xyz){0, 0, 0});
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

/* Where the trunk was last seen since a tick, or zero if too little was seen. */
static fam_xyz trunk_after(const fam_history *history, int64_t tick) {
    int64_t last = history->seconds * FAM_SLICES_PER_S - 1;
    for (; (last - 4) * FAM_TICKS_PER_SLICE > tick; last -= FAM_SLICES_PER_S) {
        if (fam_slice_at(history, last)->present & FAM_TRUNK_BIT) {
            return fam_unit(fam_mean_acc(history, last - 4, last, FAM_TRUNK));
        }
    }
    return (fam_xyz){0, 0, 0};
}

static bool may_be_down(const fam_view *view, fam_xyz after) {
    return !fam_is_known(after) || !trusts_up(view, after) ||
           fam_inclination_deg(view, FAM_TRUNK, after) >
               view->settings->fallen_trunk_deg - SLUMPED_DEG;
}

static bool is_fall(const fam_falls *self, const fam_view *view, fam_knock knock, fam_xyz after) {
    const fam_adaptive_settings *settings = view->settings;
    double needed_w_kg =
        settings->impact_w_kg * self->rate_share * (fam_range_is_narrow(&self->range) ? 0.65 : 1);
    double down_deg = settings->fallen_trunk_deg -
                      (knock.power_w_kg > HARD_FACTOR * needed_w_kg ? SLUMPED_DEG : 0);
    double turn_deg = fam_angle_deg(knock.before, after);
    if (knock.power_w_kg <= needed_w_kg) {
        return false;
    }
    if (!trusts_up(view, knock.before)) {
        return turn_deg > down_deg;
    }
    bool was_up = fam_inclination_deg(view, FAM_TRUNK, knock.before) < settings->lying_trunk_deg;
    bool toppled = !fam_is_known(knock.before) || (was_up && turn_deg > TURN_DEG);
    return fam_inclination_deg(view, FAM_TRUNK, after) > down_deg &&
           (toppled || knock.drop_m_s > DROP_M_S);
}

static void report(const fam_falls *self, fam_fall_stage stage, const fam_sink *sink) {
    fam_emit(sink,
             (fam_event){.type = FAM_FALL, .code = (int32_t)stage, .time_s = self->impact.time_s});
}

static void judge(fam_falls *self, const fam_view *view, fam_knock knock, fam_xyz after,
                  const fam_sink *sink) {
    if (is_fall(self, view, knock, after)) {
        self->impact = knock;
        self->state = FAM_WAITING;
        self->up_s = self->missing_s = 0;
        report(self, FAM_SUSPECTED, sink);
    }
}

static fam_knock measure(const fam_view *view, int64_t tick, int64_t end, fam_xyz after) {
    const fam_history *history = view->history;
    /* A trip or the knees may come first; the hardest knock is the impact. */
    double time_s =
        fam_tick_time_s(history, (double)fam_hardest_knock(history, tick, end + FAM_TICKS_PER_S));
    return (fam_knock){.time_s = fam_rounded(fam_greatest(0, time_s), 1000),
                       .power_w_kg = fam_impact_w_kg(history, view->gait, tick, after),
                       .drop_m_s = fam_drop_m_s(history, tick),
                       .before = trunk_before(view, tick, after)};
}

/* A sensor or its radio often fails as it hits the floor, so its last glimpse has to do. */
static void judge_before_dropout(fam_falls *self, const fam_view *view, fam_knock knock,
                                 int64_t tick, const fam_sink *sink) {
    judge(self, view, knock, fam_last_seen(view->history, tick), sink);
    if (self->state == FAM_WAITING) {
        self->unjudged.power_w_kg = 0;
    } else if (knock.power_w_kg > self->unjudged.power_w_kg) {
        self->unjudged = knock;
    }
}

static void judge_after_dropout(fam_falls *self, const fam_view *view, const fam_sink *sink) {
    int64_t seconds = view->history->seconds;
    fam_xyz after = trunk_after(view->history, (seconds - 1) * FAM_TICKS_PER_S - 1);
    if (fam_is_known(after)) {
        if ((double)seconds < self->unjudged.time_s + LONGEST_DROPOUT_S + 2) {
            judge(self, view, self->unjudged, after, sink);
        }
        self->unjudged.power_w_kg = 0;
    }
}

static void look_for_impact(fam_falls *self, const fam_view *view, const fam_sink *sink) {
    const fam_history *history = view->history;
    int64_t end = history->seconds * FAM_TICKS_PER_S - YOUNGEST_TICKS;
    if (self->unjudged.power_w_kg > 0) {
        judge_after_dropout(self, view, sink);
    }
    const fam_second *newest = fam_second_at(history, history->seconds - 1);
    if (newest->segments[FAM_TRUNK].bounce_m_s2 > BOUNCING_M_S2 ||
        fam_hardest_knock(history, end - FAM_TICKS_PER_S, end) < 0) {
        return;
    }
    for (int64_t first = end - FAM_TICKS_PER_S; first < end && self->state != FAM_WAITING;
         first += FAM_TICKS_PER_SLICE) {
        int64_t tick = fam_hardest_knock(history, first, first + FAM_TICKS_PER_SLICE);
        fam_xyz after = trunk_after(history, first);
        if (tick < 0 || !may_be_down(view, after)) {
            continue;
        }
        fam_knock knock = measure(view, tick, end, after);
        if (fam_is_known(after)) {
            judge(self, view, knock, after, sink);
        } else {
            judge_before_dropout(self, view, knock, tick, sink);
        }
    }
}

/* Sitting up on the floor is not getting up, which a thigh can tell. */
static bool is_up(const fam_falls *self, const fam_view *view, int64_t second) {
    const fam_second *summary = fam_second_at(view->history, second);
    fam_xyz trunk = fam_axes(&summary->segments[FAM_TRUNK].mean_m_s2);
    fam_xyz before = self->impact.before;
    fam_xyz up = trusts_up(view, before) ? view->mountings[FAM_TRUNK].up : before;
    fam_pose pose = fam_pose_at(view, second * FAM_SLICES_PER_S + 2, FAM_LYING);
    bool has_thighs = view->mounted & summary->present & FAM_THIGH_BITS;
    if (has_thighs && pose.posture != FAM_STANDING) {
        return false;
    }
    /* On the feet, the wearer may stoop or the belt have slipped; crawling is flatter still. */
    bool on_feet = has_thighs || fam_is_steady_walk(view, second - 1);
    return fam_angle_deg(trunk, up) < (on_feet ? view->settings->lying_trunk_deg : RISEN_DEG);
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
               (double)(second + 1) >= self->impact.time_s + confirm_s) {
        report(self, FAM_CONFIRMED, sink);
        self->state = FAM_STILL_DOWN;
    }
}

void fam_falls_update(fam_falls *self, const fam_view *view, const fam_sink *sink) {
    fam_range_update(&self->range, view->history);
    if (self->state != FAM_WATCHING) {
        follow(self, view, sink);
    }
    if (self->state != FAM_WAITING) {
        look_for_impact(self, view, sink);
    }
}
