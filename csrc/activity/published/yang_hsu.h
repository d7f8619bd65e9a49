/* The method of Yang and Hsu, for one accelerometer at the waist. This part reduces the signal,
 * samples it in two stages and carries the posture. */
#ifndef FAM_YANG_HSU_H
#define FAM_YANG_HSU_H

#include "activity/published/yang_hsu_fall.h"

typedef struct {
    fam_yang_hsu_settings settings;
    fam_point recent[2];                 /* the last ticks, for the median; the newest last */
    fam_point block[FAM_YANG_HSU_BLOCK]; /* the half second being reduced */
    fam_points history;
    fam_point stance;
    fam_yang_hsu_fall fall;
    int64_t blocks, named_blocks;
    int32_t ticks, present_ticks; /* of this block */
    int32_t absent_blocks;        /* in a row */
    int32_t unused;               /* the first point that no transition or walk has claimed */
    fam_activity posture;
    fam_activity first_half; /* of the second being named */
    bool has_started, knows_forward, event_has_fall;
} fam_yang_hsu;

fam_status fam_yang_hsu_init(fam_yang_hsu *self, const fam_yang_hsu_settings *settings);

/* Takes one tick at FAM_YANG_HSU_RATE_HZ. An epoch comes at most 2 s after its end. */
void fam_yang_hsu_update(fam_yang_hsu *self, const fam_body_sample *tick, const fam_sink *sink);

/* Tilt is measured from `stance`. */
void fam_yang_hsu_calibrate(fam_yang_hsu *self, const fam_body_sample *stance);

#endif
