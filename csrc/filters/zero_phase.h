/* A Butterworth filter run forward and backward on a stream, at the price of a delay. */
#ifndef FAM_ZERO_PHASE_H
#define FAM_ZERO_PHASE_H

#include "filters/butterworth.h"

/* The doubles of memory that the caller provides. */
#define FAM_ZERO_PHASE_MEMORY(order, channels, delay)                                              \
    (2 * FAM_BUTTERWORTH_STATE(order, channels) + 2 * ((delay) + 1) * (channels))

typedef struct {
    fam_butterworth forward, backward;
    ptrdiff_t delay, hop, waiting;
} fam_zero_phase;

/* One backward pass serves `hop` rows, so a row sees `delay - hop + 1` to `delay` later ones. */
fam_status fam_zero_phase_init(fam_zero_phase *self, double *memory, const fam_butterworth *design,
                               ptrdiff_t delay, ptrdiff_t hop);

/* Takes a row and gives the one `delay` rows older, NaN at first. Missing rows flush the rest.
 * The result lies in `memory`, and holds until the next call. */
const double *fam_zero_phase_update(fam_zero_phase *self, double *memory, const double *row,
                                    bool avx2);

#endif
