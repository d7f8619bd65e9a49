#include "activity/rise.h"

#define REACH FAM_RISE_REACH_SLICES
#define WINDOW (2 * REACH + 1)
/* The body speeds up for no longer than this, and slows down for no longer. */
#define FLANK_SLICES 7
#define MOVING_M_S2 0.2
#define QUIET_M_S2 0.3
/* Keeps the fit of gravity flat where the tilt hardly varies. */
#define LITTLE_TILT_RAD2 0.05
/* No one leaves or takes a seat without bowing, whereas a lift or a step moves the trunk whole. */
#define BOW_DEG 10
#define BOW_WHILE_WALKING_DEG 20

/* An uncalibrated sensor reads gravity differently at each tilt, by as much as a rise adds. So
 * gravity is fitted to the tilt, mostly where the trunk is quiet. */
static void remove_gravity(const fam_history *history, int64_t slice, double *acc_m_s2) {
    int64_t first = slice - REACH, last = slice + REACH;
    fam_xyz turn = fam_unit(fam_plus(fam_mean_acc(history, last - 3, last, FAM_TRUNK), -1,
                                     fam_mean_acc(history, first, first + 3, FAM_TRUNK)));
    double tilt_rad[WINDOW], weights = 0, tilts = 0, sizes = 0, squares = 0, products = 0;
    for (int i = 0; i < WINDOW; i++) {
        fam_xyz acc = fam_slice_acc(history, first + i, FAM_TRUNK);
        fam_xyz change = fam_plus(acc, -1, fam_slice_acc(history, first + i - 1, FAM_TRUNK));
        double weight = 1 / (1 + fam_dot(change, change) / (QUIET_M_S2 * QUIET_M_S2));
        acc_m_s2[i] = fam_length(acc);
        tilt_rad[i] = fam_dot(acc, turn) / FAM_GRAVITY_M_S2;
        weights += weight;
        tilts += weight * tilt_rad[i];
        sizes += weight * acc_m_s2[i];
        squares += weight * tilt_rad[i] * tilt_rad[i];
        products += weight * tilt_rad[i] * acc_m_s2[i];
    }
    double slope_m_s2 = (products - tilts * sizes / weights) /
                        (squares - tilts * tilts / weights + LITTLE_TILT_RAD2);
    double gravity_m_s2 = 0, tapers = 0;
    for (int i = 0; i < WINDOW; i++) {
        double taper = fam_least(fam_least(i + 1, WINDOW - i), 4);
        acc_m_s2[i] -= slope_m_s2 * tilt_rad[i];
        gravity_m_s2 += taper * acc_m_s2[i];
        tapers += taper;
    }
    for (int i = 0; i < WINDOW; i++) {
        acc_m_s2[i] -= gravity_m_s2 / tapers;
    }
}

static void integrate(const fam_history *history, int64_t slice, double *speed_m_s) {
    double acc_m_s2[WINDOW], raw_m_s[WINDOW + 1] = {0};
    remove_gravity(history, slice, acc_m_s2);
    for (int i = 0; i < WINDOW; i++) {
        raw_m_s[i + 1] = raw_m_s[i] + acc_m_s2[i] / FAM_SLICES_PER_S;
    }
    /* Averaging over about one step removes the bounce of walking. */
    for (int i = 1; i < WINDOW - 1; i++) {
        speed_m_s[i] = (raw_m_s[i - 1] + 2 * (raw_m_s[i] + raw_m_s[i + 1]) + raw_m_s[i + 2]) / 6;
    }
}

static double bow_deg(const fam_history *history, int64_t slice) {
    fam_xyz before = fam_mean_acc(history, slice - 9, slice - 7, FAM_TRUNK);
    fam_xyz after = fam_mean_acc(history, slice + 7, slice + 9, FAM_TRUNK);
    double greatest_deg = 0;
    for (int64_t each = slice - 4; each <= slice + 4; each += 2) {
        fam_xyz acc = fam_mean_acc(history, each - 1, each + 1, FAM_TRUNK);
        greatest_deg = fam_greatest(greatest_deg, fam_angle_deg(acc, before));
        greatest_deg = fam_greatest(greatest_deg, fam_angle_deg(acc, after));
    }
    return greatest_deg;
}

double fam_rise_m(const fam_view *view, int64_t slice) {
    const fam_history *history = view->history;
    const fam_second *second = fam_second_at(history, slice / FAM_SLICES_PER_S);
    if (second->segments[FAM_TRUNK].movement_m_s2 < MOVING_M_S2 ||
        !(fam_present_over(history, slice - REACH - 1, slice + REACH) & FAM_TRUNK_BIT)) {
        return 0;
    }
    double time_s = fam_slice_start_s(slice);
    bool walking = fam_gait_between(view->gait, time_s - 1.5, time_s + 1.5).steady >= 2;
    if (bow_deg(history, slice) < (walking ? BOW_WHILE_WALKING_DEG : BOW_DEG)) {
        return 0;
    }
    double speed_m_s[WINDOW] = {0};
    integrate(history, slice, speed_m_s);
    const double *middle = speed_m_s + REACH;
    double sign = middle[0] > middle[-1] ? 1 : -1, before_m_s = 0, after_m_s = 0;
    for (int i = 1; i <= FLANK_SLICES; i++) {
        double gained_m_s = sign * (middle[0] - middle[-i]),
               lost_m_s = sign * (middle[0] - middle[i]);
        if (i <= 3 && (gained_m_s < 0 || lost_m_s < 0)) {
            return 0;
        }
        before_m_s = fam_greatest(before_m_s, gained_m_s);
        after_m_s = fam_greatest(after_m_s, lost_m_s);
    }
    /* Only speed that is both gained and lost again counts; the rest may be drift. */
    double top_m_s = fam_least(before_m_s, after_m_s), height_m = top_m_s / FAM_SLICES_PER_S;
    for (int side = -1; side <= 1; side += 2) {
        for (int i = 1; i <= FLANK_SLICES; i++) {
            double left_m_s = top_m_s - sign * (middle[0] - middle[side * i]);
            if (left_m_s <= 0) {
                break;
            }
            height_m += fam_least(left_m_s, top_m_s) / FAM_SLICES_PER_S;
        }
    }
    return height_m >= view->settings->rise_m / 2 ? sign * height_m : 0;
}
