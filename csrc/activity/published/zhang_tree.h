/* Zhang's decision tree: from each second's angles to epochs and transitions. */
#ifndef FAM_ZHANG_TREE_H
#define FAM_ZHANG_TREE_H

#include "activity/published/zhang_tilt.h"

/* Four steps at 0.5 Hz fit in this many seconds. */
#define FAM_ZHANG_WINDOW_S 8

typedef struct {
    double still_deviation_deg;
    double upright_max_deg, sitting_thigh_min_deg, sitting_thigh_max_deg;
    double lying_min_deg, lying_max_deg, sideways_max_deg;
    double transition_max_peaks, transition_change_deg;
    double step_min_hz, step_max_hz;
} fam_zhang_tree_settings;

/* One segment over one second. The angles are NaN if it was missing. */
typedef struct {
    double mean_deg, deviation_deg, minimum_deg, maximum_deg; /* from the standing pose */
    double tilt_deg;                                          /* what the epoch reports */
    double sideways_deg;
    bool is_signed;
} fam_zhang_pose;

typedef struct {
    fam_zhang_pose poses[FAM_MAX_SENSORS];
    /* The rhythm comes from the trunk, or else from a thigh, which swings once in two steps. */
    int32_t peaks, steps_per_cycle;
    double rhythm_deg[FAM_ZHANG_RATE_HZ];
} fam_zhang_second;

typedef struct {
    fam_zhang_tree_settings settings;
    fam_zhang_second moving[FAM_ZHANG_WINDOW_S]; /* the end of this movement, by second */
    int64_t seconds, decided, movement_start;
    double still_deg[FAM_MAX_SENSORS]; /* the means of the still second before the movement */
    fam_activity posture;              /* of that second */
    bool is_transition;                /* so far, in every second of the movement */
    double peak_lean_deg;
} fam_zhang_tree;

void fam_zhang_tree_init(fam_zhang_tree *self, fam_zhang_tree_settings settings);

/* Epochs come in order, at most 7 s later, with their tilts by segment. */
void fam_zhang_tree_update(fam_zhang_tree *self, const fam_zhang_second *second,
                           const fam_sink *sink);

#endif
