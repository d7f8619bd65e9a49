#include "activity/published/yang_hsu_rules.h"

#include <stdlib.h>

#include "filters/peaks.h"

enum { END = FAM_YANG_HSU_HISTORY, EVENT_START = END - FAM_YANG_HSU_EVENT };

/* Even at one step a second, an event holds this many peaks or troughs. */
#define WALKING_MIN_TURNS 5

bool fam_yang_hsu_is_lying(const fam_yang_hsu_settings *limits, double tilt_deg, bool was_lying) {
    return tilt_deg > limits->lying_tilt_deg - (was_lying ? limits->lying_margin_deg : 0);
}

static double tilting_s(const fam_yang_hsu_settings *limits, const fam_points gravity, int first) {
    int count = 0;
    for (int i = first; i < END; i++) {
        count += fam_points_change(gravity, i, limits->tilt_slope_deg_s / FAM_DEG_PER_RAD);
    }
    return (double)count / FAM_YANG_HSU_POINT_HZ;
}

static bool has_steps(const fam_yang_hsu_settings *limits, const double *vertical_m_s2) {
    fam_peaks peaks;
    fam_peaks_init(&peaks, limits->step_peak_m_s2);
    for (int i = EVENT_START; i < END; i++) {
        fam_peaks_update(&peaks, vertical_m_s2[i]);
    }
    return 2 * peaks.count + peaks.rising >= WALKING_MIN_TURNS;
}

/* The three rules: the order, the spacing and the size of the vertical peaks. */
static bool find_peak_pair(const fam_yang_hsu_settings *limits, const double *vertical_m_s2,
                           int unused, fam_transition_kind *kind) {
    double level_m_s2 = 0, smooth_m_s2[END];
    for (int i = 0; i < END; i++) {
        level_m_s2 += vertical_m_s2[i] / (double)END;
    }
    int high = unused, low = unused;
    for (int i = unused; i < END; i++) {
        double sum = 0;
        for (int j = i - FAM_YANG_HSU_HALF_MEAN; j <= i + FAM_YANG_HSU_HALF_MEAN; j++) {
            sum += j >= 0 && j < END ? vertical_m_s2[j] - level_m_s2 : 0;
        }
        smooth_m_s2[i] = sum / (2 * FAM_YANG_HSU_HALF_MEAN + 1);
        high = smooth_m_s2[i] > smooth_m_s2[high] ? i : high;
        low = smooth_m_s2[i] < smooth_m_s2[low] ? i : low;
    }
    const double spacing_s = (double)abs(high - low) / FAM_YANG_HSU_POINT_HZ;
    *kind = high < low ? FAM_SIT_TO_STAND : FAM_STAND_TO_SIT;
    return spacing_s >= limits->peak_spacing_min_s && spacing_s <= limits->peak_spacing_max_s &&
           smooth_m_s2[high] >= limits->transition_peak_m_s2 &&
           smooth_m_s2[low] <= -limits->transition_peak_m_s2;
}

/* A transition spans the points that slope mapping marks. */
static fam_yang_hsu_finding transition(const fam_yang_hsu_settings *limits, const fam_points acc,
                                       const fam_points gravity, int unused,
                                       fam_transition_kind kind) {
    fam_yang_hsu_finding found = {FAM_IN_TRANSITION, kind, unused, END, -INFINITY};
    while (found.first < EVENT_START &&
           !fam_points_change(acc, found.first, limits->movement_slope_m_s3)) {
        found.first++;
    }
    while (found.end > EVENT_START + FAM_YANG_HSU_BLOCK &&
           !fam_points_change(acc, found.end - 1, limits->movement_slope_m_s3)) {
        found.end--;
    }
    for (int i = found.first; i < found.end; i++) {
        found.peak_lean_deg = fmax(found.peak_lean_deg, fam_point_lean_deg(gravity[i]));
    }
    return found;
}

fam_yang_hsu_finding fam_yang_hsu_name_event(const fam_yang_hsu_settings *limits,
                                             const fam_points acc, int unused, bool was_lying,
                                             bool is_lying) {
    const fam_yang_hsu_finding uncertain = {.activity = FAM_UNKNOWN_MOVEMENT};
    fam_points gravity;
    double vertical_m_s2[END]; /* the length of acceleration, which needs no attitude */
    for (int i = 0; i < END; i++) {
        gravity[i] = fam_points_gravity(acc, i);
        vertical_m_s2[i] = fam_point_length(acc[i]);
    }
    const bool tilts = tilting_s(limits, gravity, unused) > 0;
    if (is_lying != was_lying && tilts) {
        return transition(limits, acc, gravity, unused, is_lying ? FAM_SIT_TO_LIE : FAM_LIE_TO_SIT);
    }
    if (is_lying) {
        return uncertain;
    }
    if (has_steps(limits, vertical_m_s2) &&
        tilting_s(limits, gravity, EVENT_START) <= limits->walking_max_tilting_s) {
        return (fam_yang_hsu_finding){.activity = FAM_WALKING};
    }
    fam_transition_kind kind;
    if (tilts && find_peak_pair(limits, vertical_m_s2, unused, &kind)) {
        return transition(limits, acc, gravity, unused, kind);
    }
    return uncertain;
}
