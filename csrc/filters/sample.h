/* Which values the filters take for missing. */
#ifndef FAM_FILTERS_SAMPLE_H
#define FAM_FILTERS_SAMPLE_H

#include <math.h>

#include "common/base.h"

/* The filters know no units, so their only limit is that squares and sums must stay finite. */
#define FAM_MAX_FILTERED 1e100

static inline bool fam_is_value(double sample) {
    return fabs(sample) <= FAM_MAX_FILTERED;
}

#endif
