/* How the trunk's height changed over the last few seconds, from its acceleration alone. */
#ifndef FAM_HEIGHT_H
#define FAM_HEIGHT_H

#include "activity/history.h"

#define FAM_TRACED_SLICES 52

typedef struct {
    int64_t seconds;                        /* the history's, when this was traced */
    int64_t first_slice, last_slice;        /* the unbroken data that it covers */
    double height_m[FAM_TRACED_SLICES + 1]; /* at the start of each slice, from any level */
} fam_heights;

/* Traces the unbroken data around a slice, unless that is done already. False if there are none. */
bool fam_heights_trace(fam_heights *self, const fam_history *history, int64_t slice);

/* The height gained from the start of one slice to the end of another, as far as it is traced. */
FAM_INLINE double fam_height_gained_m(const fam_heights *self, int64_t first, int64_t last) {
    first = first > self->first_slice ? first : self->first_slice;
    last = last < self->last_slice ? last : self->last_slice;
    return first > last ? 0
                        : self->height_m[last + 1 - self->first_slice] -
                              self->height_m[first - self->first_slice];
}

#endif
