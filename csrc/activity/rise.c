#include "activity/rise.h"

#define MOVING_M_S2 0.2
/* A movement lasts while it is this fast, but no longer than 2 s on either side of its peak. */
#define CREEPING_M_S 0.04
#define FLANK_SLICES 10
/* No one leaves or takes a seat without bowing, whereas a lift or a step moves the trunk whole. */
#define BOW_DEG 10
#define BOW_WHILE_WALKING_DEG 20
/* From the hips to a sensor on the chest. One at the waist is nearer, but then the knees bend. */
#define TRUNK_M 0.45
#define FLYING_M_S2 2.5

/* Over about one step, which removes the bounce of walking. */
static double speed_m_s(const fam_heights *heights, int64_t slice) {
    return fam_height_gained_m(heights, slice - 1, slice + 1) * FAM_SLICES_PER_S / 3;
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

/* The last slice of the movement on one side of its peak, or the peak if it has a faster one. */
static int64_t flank(const fam_heights *heights, int64_t peak, int side) {
    double top_m_s = speed_m_s(heights, peak), sign = top_m_s > 0 ? 1 : -1;
    int64_t end = peak;
    for (int i = 0; i < FLANK_SLICES; i++, end += side) {
        double next_m_s = sign * speed_m_s(heights, end + side);
        if (next_m_s > sign * top_m_s) {
            return peak;
        }
        if (next_m_s < CREEPING_M_S) {
            break;
        }
    }
    return end;
}

double fam_stoop_m(const fam_view *view, int64_t last) {
    const fam_mounting *mounting = &view->mountings[FAM_TRUNK];
    double stoop_m = INFINITY;
    for (int64_t slice = last; slice >= last - FAM_SLICES_PER_S; slice--) {
        fam_xyz acc = fam_unit(fam_mean_acc(view->history, slice - 1, slice + 1, FAM_TRUNK));
        bool forward = fam_dot(acc, mounting->forward) < 0;
        stoop_m = fam_least(stoop_m, forward ? TRUNK_M * (1 - fam_dot(acc, mounting->up)) : 0);
    }
    return stoop_m;
}

static bool is_jump(const fam_history *history, int64_t slice) {
    for (int64_t each = slice - FLANK_SLICES / 2; each <= slice + FLANK_SLICES / 2; each++) {
        if (fam_slice_at(history, each)->acc_m_s2[FAM_TRUNK].w < FLYING_M_S2) {
            return true;
        }
    }
    return false;
}

fam_rise fam_rise_at(const fam_view *view, fam_heights *heights, int64_t slice) {
    const fam_history *history = view->history;
    const fam_second *second = fam_second_at(history, slice / FAM_SLICES_PER_S);
    fam_rise none = {slice, slice, slice, 0}, rise = none;
    if (second->segments[FAM_TRUNK].movement_m_s2 < MOVING_M_S2) {
        return none;
    }
    double time_s = fam_slice_start_s(slice);
    bool walking = fam_gait_between(view->gait, time_s - 1.5, time_s + 1.5).steady >= 2;
    if (bow_deg(history, slice) < (walking ? BOW_WHILE_WALKING_DEG : BOW_DEG) ||
        is_jump(history, slice) || !fam_heights_trace(heights, history, slice)) {
        return none;
    }
    rise.first_slice = flank(heights, slice, -1);
    rise.last_slice = flank(heights, slice, 1);
    if (rise.first_slice == slice || rise.last_slice == slice) {
        return none;
    }
    rise.height_m = fam_height_gained_m(heights, rise.first_slice, rise.last_slice);
    return fabs(rise.height_m) >= view->settings->rise_m / 2 ? rise : none;
}
