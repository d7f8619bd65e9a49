#include "activity/movement.h"

/* A change in acceleration over 0.4 s that equals turning at about 12 degrees a second. */
#define SHIFTING_M_S2 0.8
/* The trunk stops for a moment where it turns from bowing to straightening. */
#define PAUSE_SLICES 2
/* With a gyroscope, each slice's acceleration corrects the tilt by this share. */
#define ACC_SHARE 0.25

bool fam_is_shifting(const fam_view *view, int64_t slice) {
    const fam_history *history = view->history;
    uint32_t usable = view->mounted & fam_present_over(history, slice - 1, slice + 1);
    bool moving = false;
    for (int segment = 0; segment < FAM_MAX_SENSORS; segment++) {
        moving |= usable & 1u << segment &&
                  fam_distance(fam_slice_acc(history, slice - 1, segment),
                               fam_slice_acc(history, slice + 1, segment)) > SHIFTING_M_S2;
    }
    double middle_s = fam_slice_start_s(slice) + 0.5 / FAM_SLICES_PER_S;
    return moving && !(fam_gait_between(view->gait, middle_s - 0.7, middle_s).steady &&
                       fam_gait_between(view->gait, middle_s, middle_s + 0.7).steady);
}

int64_t fam_movement_start(const fam_view *view, int64_t slice, int64_t earliest) {
    int64_t start = slice;
    for (int64_t each = slice - 1; each >= earliest && start - each <= PAUSE_SLICES + 1; each--) {
        start = fam_is_shifting(view, each) ? each : start;
    }
    return start;
}

/* Gravity as the sensor sees it after turning for one slice, to second order. */
static fam_xyz turned(fam_xyz gravity, fam_xyz rate_rad_s) {
    fam_xyz turn_rad = fam_times(rate_rad_s, -1.0 / FAM_SLICES_PER_S);
    fam_xyz change = fam_cross(turn_rad, gravity);
    return fam_plus(fam_plus(gravity, 1, change), 0.5, fam_cross(turn_rad, change));
}

static fam_xyz turning_rad_s(const fam_view *view, int64_t slice) {
    fam_xyz measured = fam_axes(&fam_slice_at(view->history, slice)->trunk_gyr_rad_s);
    return fam_plus(measured, -1, view->gyr_offset_rad_s);
}

double fam_peak_lean_deg(const fam_view *view, int64_t first, int64_t last) {
    const fam_history *history = view->history;
    int64_t oldest = history->seconds * FAM_SLICES_PER_S - FAM_KEPT_SLICES + 2;
    fam_xyz gravity = {0, 0, 0};
    double peak_deg = NAN;
    for (int64_t slice = first > oldest ? first : oldest; slice <= last; slice++) {
        if (!(view->mounted & fam_present_over(history, slice - 1, slice + 1) & FAM_TRUNK_BIT)) {
            gravity = (fam_xyz){0, 0, 0};
            continue;
        }
        fam_xyz measured = fam_mean_acc(history, slice - 1, slice + 1, FAM_TRUNK);
        /* The gyroscope tells tilt from the trunk's own forward acceleration. */
        if (fam_is_known(gravity) && fam_is_known(view->gyr_offset_rad_s)) {
            fam_xyz both = fam_plus(turning_rad_s(view, slice - 1), 1, turning_rad_s(view, slice));
            fam_xyz expected = turned(gravity, fam_times(both, 0.5));
            /* A gyroscope that is far out has other units or axes. */
            if (fam_angle_deg(expected, measured) < 20) {
                measured = fam_plus(fam_times(expected, 1 - ACC_SHARE), ACC_SHARE, measured);
            }
        }
        gravity = measured;
        double lean_deg = fam_mounting_tilt_deg(&view->mountings[FAM_TRUNK], FAM_TRUNK, gravity);
        peak_deg = lean_deg <= peak_deg ? peak_deg : lean_deg;
    }
    return peak_deg;
}
