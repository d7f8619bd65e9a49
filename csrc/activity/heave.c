#include "activity/heave.h"

/* Changes of height this close together are parts of one movement. */
#define PAUSE_SLICES 6
/* A stoop or a squat ends less than this share of its depth from where it began. */
#define NET_SHARE 0.4
/* A rebound does not undo a change of posture while this share of its height is left. */
#define KEPT_SHARE 0.6
/* It takes more to overturn a belief, and more still after lying: sitting up is a rise too. */
#define UNEXPECTED_FACTOR 1.5
#define FROM_LYING_FACTOR 2

bool fam_heave_is_over(const fam_heave *self, int64_t slice) {
    return slice - self->last_slice >= PAUSE_SLICES;
}

static double gained_m(fam_heave *self, const fam_heights *heights, fam_rise rise) {
    double net_m =
        self->earlier_m + fam_height_gained_m(heights, self->first_slice, rise.last_slice);
    int64_t traced_later = rise.last_slice - FAM_TRACED_SLICES / 3;
    if (self->first_slice < traced_later) {
        self->earlier_m += fam_height_gained_m(heights, self->first_slice, traced_later - 1);
        self->first_slice = traced_later;
    }
    return net_m;
}

static bool was_walking(const fam_view *view, int64_t slice) {
    double time_s = fam_slice_start_s(slice);
    fam_strides before = fam_gait_between(view->gait, time_s - 4, time_s);
    return before.steady || before.walking >= 4;
}

fam_activity fam_heave_add(fam_heave *self, const fam_view *view, const fam_heights *heights,
                           fam_rise rise, fam_activity believed, bool was_lying) {
    if (fam_heave_is_over(self, rise.first_slice)) {
        *self = (fam_heave){.from = believed,
                            .first_slice = rise.first_slice,
                            .stoop_m = fam_stoop_m(view, rise.first_slice)};
    }
    self->last_slice = rise.last_slice;
    self->greatest_m = fam_greatest(self->greatest_m, fabs(rise.height_m));
    double net_m = gained_m(self, heights, rise) - self->stoop_m +
                   fam_stoop_m(view, rise.fastest_slice + FAM_RISE_REACH_SLICES - 1);
    fam_activity posture = net_m > 0 ? FAM_STANDING : FAM_SITTING;
    bool unexpected = posture == self->from;
    double factor = was_lying ? FROM_LYING_FACTOR : unexpected ? UNEXPECTED_FACTOR : 1;
    double needed_m = view->settings->rise_m * factor * (self->moved ? KEPT_SHARE : 1);
    self->moved = fabs(net_m) >= fam_greatest(needed_m, NET_SHARE * self->greatest_m) &&
                  !(unexpected && posture == FAM_STANDING && was_walking(view, rise.first_slice));
    return self->moved ? posture : self->from;
}
