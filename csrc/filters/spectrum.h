/* The strongest frequency in a stretch of signal. */
#ifndef FAM_SPECTRUM_H
#define FAM_SPECTRUM_H

#include "common/base.h"

/* The doubles of scratch space for `count` samples: 4 times the power of two that holds them. */
ptrdiff_t fam_spectrum_scratch(ptrdiff_t count);

/* The highest peak of the Hann periodogram from low_hz to high_hz, interpolated between bins;
 * NaN if there is none. Missing samples count as the mean. */
double fam_dominant_frequency_hz(const double *samples, ptrdiff_t count, double rate_hz,
                                 double low_hz, double high_hz, double *scratch);

#endif
