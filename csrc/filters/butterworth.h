/* A causal Butterworth filter, as a cascade of biquads over any number of channels. */
#ifndef FAM_BUTTERWORTH_H
#define FAM_BUTTERWORTH_H

#include "common/base.h"

#define FAM_BUTTERWORTH_MAX_ORDER 8

/* The doubles of state that the caller provides. */
#define FAM_BUTTERWORTH_STATE(order, channels) (((order) + 1) / 2 * 2 * (channels))

typedef struct {
    double b0, b1, b2, a1, a2;
} fam_biquad;

typedef struct {
    fam_biquad sections[FAM_BUTTERWORTH_MAX_ORDER / 2];
    double dc_gain; /* of each section */
    ptrdiff_t section_count, channels;
    ptrdiff_t rows_in_tile;
} fam_butterworth;

fam_status fam_butterworth_init(fam_butterworth *self, double rate_hz, double cutoff_hz, int order,
                                bool highpass, ptrdiff_t channels);

/* Must come before the first sample. Each channel then starts settled at its first value. */
void fam_butterworth_reset(fam_butterworth *self, double *state);

/* Filters `count` rows that lie `stride` doubles apart: `channels`, or its negative to go back in
 * time. `out` must not overlap `in`. A missing value gives NaN and leaves its channel as it was.
 * `avx2` needs fam_cpu_has_avx2(), and changes no result. */
void fam_butterworth_run(fam_butterworth *self, double *state, const double *in, double *out,
                         ptrdiff_t count, ptrdiff_t stride, bool avx2);

#endif
