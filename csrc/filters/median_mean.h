/* The median of a sample and the means on either side: removes bursts and keeps edges. */
#ifndef FAM_MEDIAN_MEAN_H
#define FAM_MEDIAN_MEAN_H

#include "common/base.h"

#define FAM_MEDIAN_MEAN_MAX_HALF_WIDTH 32

typedef struct {
    double window[2 * FAM_MEDIAN_MEAN_MAX_HALF_WIDTH + 1]; /* a ring */
    int32_t half_width, oldest;
} fam_median_mean;

fam_status fam_median_mean_init(fam_median_mean *self, int half_width);

/* Gives the sample `half_width` older, or NaN if that is missing. The means skip missing samples;
 * a side that has none leaves the sample as it is. */
double fam_median_mean_update(fam_median_mean *self, double sample);

static inline double fam_median_of_three(double a, double b, double c) {
    const double low = a < b ? a : b, high = a < b ? b : a;
    const double raised = c < low ? low : c;
    return raised > high ? high : raised;
}

#endif
