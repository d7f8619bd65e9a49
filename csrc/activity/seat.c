#include "activity/seat.h"

#include "activity/rise.h"

/* A rise is flanked by smaller apparent descents, and the other way round. */
#define ECHO_SLICES 10
#define ECHO_SHARE 0.6
/* Few people stand for two minutes without once shifting their weight. */
#define STILL_M_S2 0.25
#define STILL_SLICES (120 * FAM_SLICES_PER_S)
/* No one stands leaning back or sideways this far from how they walk. */
#define RECLINED_DEG 25
#define RECLINED_FROM_AXIS_DEG 40
#define RECLINED_SLICES (2 * FAM_SLICES_PER_S)
/* Stooping over a task can look the same if the direction is unknown, but it does not last. */
#define STOOPED_SLICES (30 * FAM_SLICES_PER_S)

void fam_seat_init(fam_seat *self) {
    *self = (fam_seat){.posture = FAM_STANDING, .risen_slice = -ECHO_SLICES};
}

static fam_seat_news believe(fam_seat *self, fam_activity posture) {
    bool changed = self->posture != posture;
    self->posture = posture;
    return changed ? FAM_CORRECTED : FAM_NO_NEWS;
}

static bool is_echo(const fam_seat *self, int64_t slice, double rise_m) {
    return slice - self->risen_slice < ECHO_SLICES &&
           (rise_m * self->risen_m > 0 || fabs(rise_m) < ECHO_SHARE * fabs(self->risen_m));
}

static bool rests_like_sitting(fam_seat *self, const fam_view *view, int64_t slice) {
    const fam_mounting *mounting = &view->mountings[FAM_TRUNK];
    const fam_segment_second *trunk =
        &fam_second_at(view->history, slice / FAM_SLICES_PER_S)->segments[FAM_TRUNK];
    fam_xyz acc = fam_axes(&trunk->mean_m_s2);
    bool learnt = mounting->calibrated || mounting->walking_s > 0;
    bool tilted = fam_inclination_deg(view, FAM_TRUNK, acc) >
                  (learnt ? RECLINED_DEG : RECLINED_FROM_AXIS_DEG);
    bool reclined = tilted && fam_dot(acc, mounting->forward) >= 0 && trunk->movement_m_s2 < 1;
    self->still_slices = trunk->movement_m_s2 < STILL_M_S2 ? self->still_slices + 1 : 0;
    self->reclined_slices = reclined ? self->reclined_slices + 1 : 0;
    return self->still_slices >= STILL_SLICES ||
           self->reclined_slices >=
               (fam_is_known(mounting->forward) ? RECLINED_SLICES : STOOPED_SLICES);
}

fam_seat_news fam_seat_update(fam_seat *self, const fam_view *view, int64_t slice) {
    double rise_m = fam_rise_m(view, slice), time_s = fam_slice_start_s(slice);
    if (rise_m != 0 && !is_echo(self, slice, rise_m)) {
        *self = (fam_seat){.posture = rise_m > 0 ? FAM_STANDING : FAM_SITTING,
                           .risen_slice = slice,
                           .risen_m = rise_m};
        return FAM_MOVED;
    }
    if (self->posture == FAM_SITTING) {
        self->still_slices = self->reclined_slices = 0;
        bool walks = fam_gait_between(view->gait, time_s, time_s + 0.4).steady &&
                     fam_gait_between(view->gait, time_s, time_s + 2.2).steady >= 3;
        return walks ? believe(self, FAM_STANDING) : FAM_NO_NEWS;
    }
    return rests_like_sitting(self, view, slice) ? believe(self, FAM_SITTING) : FAM_NO_NEWS;
}
