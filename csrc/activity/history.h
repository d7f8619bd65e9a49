/* The last few seconds of movement, at the three time scales that decisions need.
 *
 * Ticks (1/25 s) serve steps and impacts, slices (1/5 s) postures, and seconds the epochs. Each
 * is numbered from the start of the stream and kept in a ring. All are in the sensor's own axes. */
#ifndef FAM_HISTORY_H
#define FAM_HISTORY_H

#include "activity/body.h"
#include "activity/direction.h"
#include "activity/sampler.h"

#define FAM_TICKS_PER_SLICE 5
#define FAM_SLICES_PER_S 5
#define FAM_KEPT_TICKS 128
#define FAM_KEPT_SLICES 64
#define FAM_KEPT_SECONDS 16

/* Sets of segments, as bits. */
#define FAM_TRUNK_BIT (1u << FAM_TRUNK)
#define FAM_THIGH_BITS (1u << FAM_LEFT_THIGH | 1u << FAM_RIGHT_THIGH)

typedef struct {
    fam_quad acc_m_s2[FAM_MAX_SENSORS]; /* by segment; w is the mean magnitude */
    fam_quad trunk_gyr_rad_s;
    uint32_t present; /* the segments with at least half of this slice's second */
} fam_slice;

typedef struct {
    fam_quad mean_m_s2;
    float movement_m_s2;  /* deviation of the vector from its mean */
    float bounce_m_s2;    /* deviation of the magnitude */
    float intensity_m_s2; /* mean absolute deviation, summed over the axes */
    float peak_m_s2;      /* of any one axis */
    float turning_rad_s;  /* root mean square */
} fam_segment_second;

typedef struct {
    fam_segment_second segments[FAM_MAX_SENSORS];
    uint32_t present;
} fam_second;

typedef struct {
    int64_t seconds; /* completed */
    double tick_offset_s;
    fam_quad trunk_ticks_m_s2[FAM_KEPT_TICKS]; /* w is the magnitude */
    fam_quad trunk_peaks_m_s2[FAM_KEPT_TICKS]; /* zero where the tick was missing */
    float bounce_m_s2[FAM_TICKS_PER_S]; /* the last second's magnitudes, averaged over segments */
    fam_slice slices[FAM_KEPT_SLICES];
    fam_second by_second[FAM_KEPT_SECONDS];
    fam_quad last_ticks_m_s2[FAM_MAX_SENSORS];
} fam_history;

void fam_history_init(fam_history *self, double rate_hz);

/* Adds the sampler's full second. Missing ticks are filled with what came just before. */
void fam_history_add(fam_history *self, const fam_sampler *sampler, const fam_segment *segment_of);

/* The sum of a sensor's valid samples over about the last `ticks` ticks, up to this moment. */
fam_xyz fam_history_latest(const fam_history *self, const fam_sampler *sampler, int sensor,
                           fam_segment segment, int ticks);

/* Numbers before the start of the stream give entries in which nothing is present. */
FAM_INLINE const fam_slice *fam_slice_at(const fam_history *self, int64_t slice) {
    return &self->slices[(uint64_t)slice % FAM_KEPT_SLICES];
}

FAM_INLINE const fam_second *fam_second_at(const fam_history *self, int64_t second) {
    return &self->by_second[(uint64_t)second % FAM_KEPT_SECONDS];
}

FAM_INLINE fam_xyz fam_slice_acc(const fam_history *self, int64_t slice, int segment) {
    return fam_axes(&fam_slice_at(self, slice)->acc_m_s2[segment]);
}

/* The mean acceleration over the slices from first to last. */
FAM_INLINE fam_xyz fam_mean_acc(const fam_history *self, int64_t first, int64_t last, int segment) {
    fam_lanes sum = fam_splat(0);
    for (int64_t slice = first; slice <= last; slice++) {
        sum = fam_add(sum, fam_load(&fam_slice_at(self, slice)->acc_m_s2[segment]));
    }
    fam_quad mean;
    fam_store(&mean, fam_scale(sum, 1 / (float)(last - first + 1)));
    return fam_axes(&mean);
}

/* The segments present in every slice from first to last. */
FAM_INLINE uint32_t fam_present_over(const fam_history *self, int64_t first, int64_t last) {
    uint32_t present = fam_slice_at(self, last)->present;
    for (int64_t slice = first; slice < last; slice += FAM_SLICES_PER_S) {
        present &= fam_slice_at(self, slice)->present;
    }
    return present;
}

/* The middle of a tick, on the clock of the samples. */
FAM_INLINE double fam_tick_time_s(const fam_history *self, double tick) {
    return tick / FAM_TICKS_PER_S + self->tick_offset_s;
}

FAM_INLINE double fam_slice_start_s(int64_t slice) {
    return (double)slice / FAM_SLICES_PER_S;
}

#endif
