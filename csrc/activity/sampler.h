/* The only code that sees every sample: it drops missing ones and averages the rest into ticks.
 *
 * A tick lasts 1/25 s at every sample rate, so all later stages have one cost and one behaviour.
 * A sample that straddles two ticks is shared between them. */
#ifndef FAM_SAMPLER_H
#define FAM_SAMPLER_H

#include "activity/events.h"
#include "activity/quad.h"

#define FAM_TICKS_PER_S 25

/* Sums over the tick's valid samples, whose number is in w. */
typedef struct {
    fam_quad acc_m_s2, gyr_rad_s;
    fam_quad peak_m_s2; /* not a sum: the greatest absolute value on each axis */
} fam_tick;

typedef struct {
    int32_t sensor_count;
    int32_t tick; /* the one being filled */
    double samples_per_tick, samples_to_come;
    fam_tick ticks[FAM_TICKS_PER_S + 1][FAM_MAX_SENSORS]; /* the last opens the next second */
} fam_sampler;

void fam_sampler_init(fam_sampler *self, double rate_hz, int sensor_count);

/* Takes frames of sensor_count 3-vectors until the second is full, and returns how many it took.
 * gyr may be NULL. If acc is NULL, the frames are missing. */
size_t fam_sampler_take(fam_sampler *self, const double *acc, const double *gyr, size_t frames);

static inline bool fam_sampler_is_full(const fam_sampler *self) {
    return self->tick == FAM_TICKS_PER_S;
}

void fam_sampler_next_second(fam_sampler *self);

/* acc and gyr are from fam_load_sample. */
FAM_INLINE bool fam_sample_is_valid(fam_lanes acc, fam_lanes gyr, bool has_gyr) {
    return fam_all_at_most(fam_abs(acc), (float)FAM_MAX_ACC_M_S2) && !fam_axes_are_zero(acc) &&
           (!has_gyr || fam_all_at_most(fam_abs(gyr), (float)FAM_MAX_GYR_RAD_S));
}

#endif
