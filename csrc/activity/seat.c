#include "activity/seat.h"

#define RESTING_M_S2 0.5
#define WORN_SLICES 8
/* A sensor that lies flat for less than this at the start has not yet been put on. */
#define WORN_LYING_SLICES (10 * FAM_SLICES_PER_S)
/* A rise that begins this soon after lying may be no more than sitting up. */
#define SITTING_UP_SLICES 10
#define UNEVEN_STEP_M_S2 1.0
/* People shuffle into place on a seat for about this long. */
#define SHUFFLING_SLICES 12
/* Few people stand for two minutes without once shifting their weight. */
#define STILL_M_S2 0.25
#define STILL_SLICES (120 * FAM_SLICES_PER_S)
/* A trunk held just as in walking may be standing patiently, and is given longer. */
#define AS_IN_WALKING_DEG 8
#define PATIENT_SLICES (600 * FAM_SLICES_PER_S)
/* No one stands leaning back or sideways this far from how they walk. */
#define RECLINED_DEG 20
#define RECLINED_FROM_AXIS_DEG 40
#define RECLINED_SLICES (2 * FAM_SLICES_PER_S)
/* Stooping over a task can look the same if the direction is unknown, but it does not last. */
#define STOOPED_SLICES (30 * FAM_SLICES_PER_S)

void fam_seat_init(fam_seat *self) {
    *self = (fam_seat){
        .posture = FAM_STANDING, .lying_slice = -SITTING_UP_SLICES, .heave = FAM_NO_HEAVE};
}

void fam_seat_assume(fam_seat *self, fam_activity posture) {
    self->heave = FAM_NO_HEAVE;
    self->still_slices = self->reclined_slices = 0;
    /* Whoever leaves a bed sits first. */
    self->posture = posture == FAM_STANDING ? FAM_STANDING : FAM_SITTING;
    self->worn = true;
}

static const fam_segment_second *trunk_at(const fam_view *view, int64_t slice) {
    return &fam_second_at(view->history, slice / FAM_SLICES_PER_S)->segments[FAM_TRUNK];
}

static bool has_rested(fam_seat *self, const fam_view *view, int64_t slice, int slices) {
    bool resting = trunk_at(view, slice)->movement_m_s2 < RESTING_M_S2;
    self->resting_slices = resting ? self->resting_slices + (self->resting_slices < slices) : 0;
    return self->resting_slices >= slices;
}

void fam_seat_lie(fam_seat *self, const fam_view *view, int64_t slice) {
    if (has_rested(self, view, slice, self->worn ? WORN_SLICES : WORN_LYING_SLICES)) {
        fam_seat_assume(self, FAM_LYING);
    }
    self->lying_slice = slice;
}

static bool walks_on(const fam_seat *self, const fam_view *view, int64_t slice) {
    double time_s = fam_slice_start_s(slice);
    fam_strides ahead = fam_gait_between(view->gait, time_s, time_s + 2.2);
    if (!ahead.walking || ahead.first_s > time_s + 0.4 || ahead.last_s < time_s + 1) {
        return false;
    }
    fam_strides even = fam_gait_between(view->gait, time_s - 1.5, time_s + 2.2);
    if (even.steady >= 5 && ahead.steady == ahead.walking && even.last_s - even.first_s > 2) {
        return true;
    }
    /* An uneven walk takes longer to tell from fidgeting. */
    fam_strides uneven = fam_gait_between(view->gait, time_s - 2.5, time_s + 2.2);
    fam_xyz acc = fam_mean_acc(view->history, slice - 5, slice + 10, FAM_TRUNK);
    return uneven.walking >= 7 && uneven.size_m_s2 > UNEVEN_STEP_M_S2 &&
           slice - self->heave.last_slice > SHUFFLING_SLICES &&
           slice - self->lying_slice > 2 * SHUFFLING_SLICES &&
           fam_inclination_deg(view, FAM_TRUNK, acc) < RECLINED_DEG;
}

static bool rests_like_sitting(fam_seat *self, const fam_view *view, int64_t slice) {
    const fam_mounting *mounting = &view->mountings[FAM_TRUNK];
    const fam_segment_second *trunk = trunk_at(view, slice);
    fam_xyz acc = fam_axes(&trunk->mean_m_s2);
    bool learnt = mounting->calibrated || mounting->walking_s > 0;
    double tilt_deg = fam_inclination_deg(view, FAM_TRUNK, acc);
    bool reclined = trunk->movement_m_s2 < RESTING_M_S2 && fam_dot(acc, mounting->forward) >= 0 &&
                    tilt_deg > (learnt ? RECLINED_DEG : RECLINED_FROM_AXIS_DEG);
    bool patient = learnt && tilt_deg < AS_IN_WALKING_DEG;
    self->still_slices = trunk->movement_m_s2 < STILL_M_S2 ? self->still_slices + 1 : 0;
    self->reclined_slices = reclined ? self->reclined_slices + 1 : 0;
    return self->still_slices >= (patient ? PATIENT_SLICES : STILL_SLICES) ||
           self->reclined_slices >=
               (fam_is_known(mounting->forward) ? RECLINED_SLICES : STOOPED_SLICES);
}

static fam_seat_news weigh_rise(fam_seat *self, const fam_view *view, fam_rise rise) {
    fam_heave *heave = &self->heave, before = *heave;
    fam_activity believed = self->posture;
    bool was_lying = rise.first_slice - self->lying_slice < SITTING_UP_SLICES;
    self->posture = fam_heave_add(heave, view, &self->heights, rise, believed, was_lying);
    if (heave->moved && self->posture == FAM_STANDING && heave->from == FAM_STANDING) {
        heave->from = FAM_SITTING;
        return FAM_ROSE_UNSEATED;
    }
    bool had_moved = before.moved && !fam_heave_is_over(&before, rise.first_slice);
    return self->posture != believed || (heave->moved && !had_moved) ? FAM_MOVED : FAM_NO_NEWS;
}

static bool is_on_stairs(const fam_seat *self, const fam_view *view, fam_rise rise) {
    double end_s = fam_slice_start_s(rise.last_slice + 1);
    return self->posture == FAM_STANDING &&
           fam_gait_between(view->gait, fam_slice_start_s(rise.first_slice), end_s).steady >= 3 &&
           fam_gait_between(view->gait, fam_slice_start_s(rise.fastest_slice - 2), end_s).steady;
}

fam_seat_news fam_seat_update(fam_seat *self, const fam_view *view, int64_t slice) {
    if (!self->worn) {
        self->worn = has_rested(self, view, slice, WORN_SLICES) || walks_on(self, view, slice);
        return FAM_NO_NEWS;
    }
    fam_rise rise = fam_rise_at(view, &self->heights, slice);
    if (rise.height_m != 0 && !is_on_stairs(self, view, rise)) {
        self->still_slices = self->reclined_slices = 0;
        return weigh_rise(self, view, rise);
    }
    bool sitting = self->posture == FAM_SITTING;
    if (sitting ? walks_on(self, view, slice) : rests_like_sitting(self, view, slice)) {
        fam_seat_assume(self, sitting ? FAM_STANDING : FAM_SITTING);
        return FAM_CORRECTED;
    }
    return FAM_NO_NEWS;
}
