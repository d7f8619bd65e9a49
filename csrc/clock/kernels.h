/* The value between a resampler's knots. Included by resampler.c alone. */
#ifndef FAM_KERNELS_H
#define FAM_KERNELS_H

#include <math.h>
#include <string.h>

#include "clock/resampler.h"
#include "common/cpu.h"

#define KERNEL_REACH 2.0
/* With fewer knots under the kernel, nothing can fold to below a quarter of the output rate. */
#define MIN_KNOTS_TO_FILTER 6
#define MIN_KERNEL_WEIGHT 0.5

static inline fam_knot *knot(fam_resampler *self, int64_t number) {
    return &self->ring[number & (FAM_RESAMPLER_KNOTS - 1)];
}

/* The nearest knot that exists, so that the ends of a run need no cases of their own. */
static inline const fam_knot *clamped_knot(fam_resampler *self, int64_t number) {
    return knot(self, number < 0 ? 0 : number < self->knots ? number : self->knots - 1);
}

/* A Hermite cubic: its slopes span two intervals, so close stamps cannot make it swing. */
FAM_INLINE void interpolate(fam_resampler *self, int channels, double position, double *out) {
    const int64_t number = self->knot_before_output;
    const fam_knot *left = knot(self, number), *right = clamped_knot(self, number + 1);
    if (position - left->position <= self->snap || left == right) {
        for (int first = 0; first < channels; first += 3) {
            memcpy(out + first, left->values + first, 3 * sizeof *out);
        }
        return;
    }
    const fam_knot *before = clamped_knot(self, number - 1);
    const fam_knot *after = clamped_knot(self, number + 2);
    const double width = right->position - left->position;
    const double t = (position - left->position) / width;
    const double left_scale = width / (right->position - before->position);
    const double right_scale = width / (after->position - left->position);
    const double left_bend = t * (1 - t) * (1 - t), right_bend = t * t * (1 - t);
    for (int first = 0; first < channels; first += 3) {
        const bool curved = !isnan(before->values[first] + after->values[first]);
        for (int channel = first; channel < first + 3; channel++) {
            const double from = left->values[channel], to = right->values[channel];
            const double rise = to - from;
            out[channel] = from + t * rise;
            if (curved) {
                out[channel] += left_bend * (left_scale * (to - before->values[channel]) - rise) -
                                right_bend * (right_scale * (after->values[channel] - from) - rise);
            }
        }
    }
}

/* Catmull-Rom: flat through the band of body movement, so an impact keeps most of its height. */
static inline double kernel(double distance) {
    return distance < 1 ? (1.5 * distance - 2.5) * distance * distance + 1
                        : ((2.5 - 0.5 * distance) * distance - 4) * distance + 2;
}

/* Overwrites each vector of out that has enough data under the kernel. */
FAM_INLINE void low_pass(fam_resampler *self, int channels, double position, double *out) {
    const double reach = KERNEL_REACH + self->snap;
    int64_t first = self->knot_before_output, last = first;
    if ((first < 3 || position - knot(self, first - 3)->position >= reach) &&
        (last + 3 >= self->knots || knot(self, last + 3)->position - position >= reach)) {
        return; /* five knots at most */
    }
    while (first > 0 && position - knot(self, first - 1)->position < reach) {
        first--;
    }
    while (last + 1 < self->knots && knot(self, last + 1)->position - position < reach) {
        last++;
    }
    const int count = (int)(last - first + 1);
    if (count < MIN_KNOTS_TO_FILTER) {
        return;
    }
    double weights[FAM_RESAMPLER_KNOTS];
    double before = clamped_knot(self, first - 1)->position, here = knot(self, first)->position;
    for (int index = 0; index < count; index++) {
        const int64_t next = first + index + 1;
        const double after = next < self->knots ? knot(self, next)->position : here;
        const double share = 0.5 * (after - before), distance = fabs(here - position);
        before = here;
        here = after;
        weights[index] = distance < KERNEL_REACH ? (share < 1 ? share : 1) * kernel(distance) : 0;
    }
    for (int channel = 0; channel < channels; channel += 3) {
        double total = 0, x = 0, y = 0, z = 0;
        for (int index = 0; index < count; index++) {
            const double *vector = knot(self, first + index)->values + channel;
            if (!isnan(vector[0])) {
                total += weights[index];
                x += weights[index] * vector[0];
                y += weights[index] * vector[1];
                z += weights[index] * vector[2];
            }
        }
        if (total >= MIN_KERNEL_WEIGHT) {
            out[channel] = x / total;
            out[channel + 1] = y / total;
            out[channel + 2] = z / total;
        }
    }
}

#endif
