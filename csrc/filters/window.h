/* Mean, deviation and extremes over a sliding window. Nothing is ever subtracted, so a result
 * holds no trace of a sample that has left. */
#ifndef FAM_WINDOW_H
#define FAM_WINDOW_H

#include "filters/sample.h"

/* A summary of some samples. */
typedef struct {
    double count, mean, squared_deviations, minimum, maximum;
} fam_moments;

#define FAM_NO_MOMENTS ((fam_moments){0, 0, 0, INFINITY, -INFINITY})

/* Welford's update. A missing sample is left out. */
static inline void fam_moments_add(fam_moments *self, double sample) {
    if (!fam_is_value(sample)) {
        return;
    }
    const double offset = sample - self->mean;
    self->count += 1;
    self->mean += offset * (1 / self->count);
    self->squared_deviations += offset * (sample - self->mean);
    self->minimum = sample < self->minimum ? sample : self->minimum;
    self->maximum = sample > self->maximum ? sample : self->maximum;
}

/* Of the population; NaN without samples. */
static inline double fam_moments_deviation(const fam_moments *self) {
    return self->count > 0 ? sqrt(self->squared_deviations / self->count) : NAN;
}

/* The stream is cut into blocks of `size`. A window is an end of the last block and the start of
 * this one. The caller provides `size` slots, which hold those ends and the newer samples. */
typedef struct {
    fam_moments block;
    ptrdiff_t size, filled;
} fam_window;

fam_status fam_window_init(fam_window *self, fam_moments *slots, ptrdiff_t size);
fam_moments fam_window_update(fam_window *self, fam_moments *slots, double sample);

#endif
