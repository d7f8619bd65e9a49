/* The method of Zhang, Markovic, Sapir, Wagenaar and Little, for the chest and the thighs.
 * This part calibrates the angles and sums them up by the second. */
#ifndef FAM_ZHANG_H
#define FAM_ZHANG_H

#include "activity/published/zhang_tree.h"
#include "filters/peaks.h"

/* Laid out like the fields of ZhangSettings, which explains them. */
typedef struct {
    fam_zhang_tilt_settings tilt;
    double peak_prominence_deg;
    fam_zhang_tree_settings tree;
} fam_zhang_settings;

typedef struct {
    fam_zhang_tilt tilt;
    fam_peaks peaks;
    double stance_deg, zero_tilt_deg; /* the two offsets */
    /* Of this second: */
    fam_moments angles_deg;
    double sideways_shares, rhythm_deg[FAM_ZHANG_RATE_HZ];
    bool is_signed;
} fam_zhang_segment;

typedef struct {
    fam_zhang_segment segments[FAM_MAX_SENSORS];
    fam_zhang_tree tree;
    int64_t ticks;
} fam_zhang;

fam_status fam_zhang_init(fam_zhang *self, const fam_zhang_settings *settings);

/* Takes one tick at FAM_ZHANG_RATE_HZ. An epoch comes at most 8.5 s after its end. */
void fam_zhang_update(fam_zhang *self, const fam_body_frame *tick, const fam_sink *sink);

/* Postures are judged from `stance`, and tilt is reported from `zero_tilt`. */
void fam_zhang_calibrate(fam_zhang *self, fam_segment segment, const fam_body_sample *stance,
                         const fam_body_sample *zero_tilt);

#endif
