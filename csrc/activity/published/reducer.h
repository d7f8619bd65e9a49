/* Brings any sample rate to a method's own. A sample holds until the next, and each tick of the
 * inner rate is the mean over its span of the samples that are present. */
#ifndef FAM_REDUCER_H
#define FAM_REDUCER_H

#include "activity/body.h"

/* Time is counted in 1 / (rate × inner rate) s, which is exact for whole rates. */
typedef struct {
    double sample_length, tick_length, tick_left;
    double acc_length[FAM_MAX_SENSORS], gyr_length[FAM_MAX_SENSORS];
    fam_body_frame sums;
} fam_reducer;

void fam_reducer_init(fam_reducer *self, double rate_hz, double inner_rate_hz);

/* Call with `*left` at sample_length, and again while it gives true, which means a full `tick`. */
bool fam_reducer_take(fam_reducer *self, const fam_body_frame *frame, double *left,
                      fam_body_frame *tick);

#endif
