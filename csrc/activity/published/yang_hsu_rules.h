/* Yang and Hsu's rules for naming one event of 2.5 s. */
#ifndef FAM_YANG_HSU_RULES_H
#define FAM_YANG_HSU_RULES_H

#include "activity/published/yang_hsu_signals.h"

/* Laid out like the fields of YangHsuSettings, which explains them. */
typedef struct {
    double movement_slope_m_s3, tilt_slope_deg_s;
    double lying_tilt_deg, lying_margin_deg;
    double step_peak_m_s2, walking_max_tilting_s;
    double transition_peak_m_s2, peak_spacing_min_s, peak_spacing_max_s;
    double fall_peak_m_s2, fall_still_s;
} fam_yang_hsu_settings;

typedef struct {
    fam_activity activity; /* walking, in transition or unknown movement */
    /* Of a transition; its span is in points of the history: */
    fam_transition_kind kind;
    int first, end;
    double peak_lean_deg;
} fam_yang_hsu_finding;

bool fam_yang_hsu_is_lying(const fam_yang_hsu_settings *limits, double tilt_deg, bool was_lying);

/* Names the event at the end of the history. Points before `unused` belong to an earlier one. */
fam_yang_hsu_finding fam_yang_hsu_name_event(const fam_yang_hsu_settings *limits,
                                             const fam_points acc, int unused, bool was_lying,
                                             bool is_lying);

#endif
