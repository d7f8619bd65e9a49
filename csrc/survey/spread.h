/* The mean and spread of an accelerometer over a short window. */
#ifndef FAM_SPREAD_H
#define FAM_SPREAD_H

#include "common/base.h"

/* All NaN if more than half of the window is missing. */
typedef struct {
    float mean_m_s2[3];
    float deviation_m_s2; /* root of the three axes' variances, summed */
    float peak_m_s2;      /* the largest modulus */
} fam_spread;

/* Sample i is at acc + i * stride, and is NaN if missing. */
fam_spread fam_spread_of(const double *acc, size_t count, size_t stride);

#endif
