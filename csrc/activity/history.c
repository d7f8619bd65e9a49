#include "activity/history.h"

#include <string.h>

/* Beyond this many missing ticks, the last value is no guide: the last posture is. */
#define HELD_TICKS 2

void fam_history_init(fam_history *self, double rate_hz) {
    memset(self, 0, sizeof *self);
    self->tick_offset_s = 0.5 / FAM_TICKS_PER_S - 0.5 / rate_hz;
}

FAM_INLINE fam_slice *slice_to_fill(fam_history *self, int slice_of_second) {
    int64_t slice = self->seconds * FAM_SLICES_PER_S + slice_of_second;
    return &self->slices[(uint64_t)slice % FAM_KEPT_SLICES];
}

FAM_INLINE fam_quad with_magnitude(fam_lanes acc) {
    fam_quad quad;
    fam_store(&quad, acc);
    quad.w = sqrtf((float)fam_dot(fam_axes(&quad), fam_axes(&quad)));
    return quad;
}

static void fill_missing(const fam_history *self, fam_segment segment, const fam_sampler *sampler,
                         int sensor, fam_quad *ticks) {
    int64_t before = self->seconds * FAM_SLICES_PER_S - 1;
    fam_quad last = self->last_ticks_m_s2[segment];
    fam_quad posture = fam_slice_at(self, before)->acc_m_s2[segment];
    if (!(fam_slice_at(self, before)->present & 1u << segment)) {
        /* After a gap, what follows is the better guide. */
        for (int tick = FAM_TICKS_PER_S - 1; tick >= 0; tick--) {
            if (sampler->ticks[tick][sensor].acc_m_s2.w > 0) {
                posture = last = ticks[tick];
            }
        }
    }
    for (int tick = 0, missing = 0; tick < FAM_TICKS_PER_S; tick++) {
        if (sampler->ticks[tick][sensor].acc_m_s2.w > 0) {
            last = ticks[tick];
            missing = 0;
            fam_lanes change = fam_sub(fam_load(&last), fam_load(&posture));
            posture = with_magnitude(fam_add(fam_load(&posture), fam_scale(change, 0.2f)));
        } else {
            ticks[tick] = ++missing <= HELD_TICKS ? last : posture;
        }
    }
}

/* Turns sums into means, and returns the share of the second that was valid. */
static double average_ticks(const fam_history *self, fam_segment segment,
                            const fam_sampler *sampler, int sensor, fam_quad *ticks) {
    float samples = 0;
    bool complete = true;
    for (int tick = 0; tick < FAM_TICKS_PER_S; tick++) {
        const fam_quad *sum = &sampler->ticks[tick][sensor].acc_m_s2;
        samples += sum->w;
        complete &= sum->w > 0;
        ticks[tick] = with_magnitude(fam_scale(fam_load(sum), sum->w > 0 ? 1 / sum->w : 0));
    }
    if (!complete) {
        fill_missing(self, segment, sampler, sensor, ticks);
    }
    return samples / (sampler->samples_per_tick * FAM_TICKS_PER_S);
}

static void summarise(fam_history *self, fam_segment segment, const fam_quad *ticks,
                      fam_segment_second *second) {
    fam_lanes total = fam_splat(0), squares = fam_splat(0), deviations = fam_splat(0);
    for (int slice = 0; slice < FAM_SLICES_PER_S; slice++) {
        fam_lanes sum = fam_load(&ticks[slice * FAM_TICKS_PER_SLICE]);
        for (int tick = 1; tick < FAM_TICKS_PER_SLICE; tick++) {
            sum = fam_add(sum, fam_load(&ticks[slice * FAM_TICKS_PER_SLICE + tick]));
        }
        fam_store(&slice_to_fill(self, slice)->acc_m_s2[segment],
                  fam_scale(sum, 1.0f / FAM_TICKS_PER_SLICE));
        total = fam_add(total, sum);
    }
    fam_lanes mean = fam_scale(total, 1.0f / FAM_TICKS_PER_S);
    for (int tick = 0; tick < FAM_TICKS_PER_S; tick++) {
        fam_lanes deviation = fam_sub(fam_load(&ticks[tick]), mean);
        squares = fam_add(squares, fam_mul(deviation, deviation));
        deviations = fam_add(deviations, fam_abs(deviation));
    }
    fam_quad variance, modulus;
    fam_store(&second->mean_m_s2, mean);
    fam_store(&variance, fam_scale(squares, 1.0f / FAM_TICKS_PER_S));
    fam_store(&modulus, fam_scale(deviations, 1.0f / FAM_TICKS_PER_S));
    second->movement_m_s2 = sqrtf((float)((double)variance.x + variance.y + variance.z));
    second->bounce_m_s2 = sqrtf(variance.w);
    second->intensity_m_s2 = (float)((double)modulus.x + modulus.y + modulus.z);
}

static void summarise_turning(fam_history *self, fam_segment segment, const fam_sampler *sampler,
                              int sensor, fam_segment_second *second) {
    fam_lanes squares = fam_splat(0);
    for (int slice = 0; slice < FAM_SLICES_PER_S; slice++) {
        fam_lanes sum = fam_splat(0);
        for (int tick = 0; tick < FAM_TICKS_PER_SLICE; tick++) {
            const fam_tick *sums = &sampler->ticks[slice * FAM_TICKS_PER_SLICE + tick][sensor];
            sum = fam_add(sum, fam_load(&sums->gyr_rad_s));
        }
        fam_quad mean;
        fam_store(&mean, sum);
        sum = fam_scale(sum, mean.w > 0 ? 1 / mean.w : 0);
        squares = fam_add(squares, fam_mul(sum, sum));
        if (segment == FAM_TRUNK) {
            fam_store(&slice_to_fill(self, slice)->trunk_gyr_rad_s, sum);
        }
    }
    fam_quad mean;
    fam_store(&mean, fam_scale(squares, 1.0f / FAM_SLICES_PER_S));
    second->turning_rad_s = sqrtf((float)((double)mean.x + mean.y + mean.z));
}

static void keep_trunk_ticks(fam_history *self, const fam_sampler *sampler, int sensor,
                             const fam_quad *ticks, fam_segment_second *second) {
    fam_lanes peaks = fam_splat(0);
    for (int tick = 0; tick < FAM_TICKS_PER_S; tick++) {
        size_t at = (uint64_t)(self->seconds * FAM_TICKS_PER_S + tick) % FAM_KEPT_TICKS;
        self->trunk_ticks_m_s2[at] = ticks[tick];
        self->trunk_peaks_m_s2[at] = sampler->ticks[tick][sensor].peak_m_s2;
        peaks = fam_max(peaks, fam_load(&self->trunk_peaks_m_s2[at]));
    }
    fam_quad peak;
    fam_store(&peak, peaks);
    second->peak_m_s2 = (float)fam_greatest(fam_greatest(peak.x, peak.y), peak.z);
}

void fam_history_add(fam_history *self, const fam_sampler *sampler, const fam_segment *segment_of) {
    fam_second *second = &self->by_second[(uint64_t)self->seconds % FAM_KEPT_SECONDS];
    fam_quad ticks[FAM_MAX_SENSORS][FAM_TICKS_PER_S];
    second->present = 0;
    for (int sensor = 0; sensor < sampler->sensor_count; sensor++) {
        fam_segment segment = segment_of[sensor];
        fam_segment_second *summary = &second->segments[segment];
        if (average_ticks(self, segment, sampler, sensor, ticks[segment]) > 0.4999) {
            second->present |= 1u << segment;
        }
        summarise(self, segment, ticks[segment], summary);
        summarise_turning(self, segment, sampler, sensor, summary);
        if (segment == FAM_TRUNK) {
            keep_trunk_ticks(self, sampler, sensor, ticks[segment], summary);
        }
        self->last_ticks_m_s2[segment] = ticks[segment][FAM_TICKS_PER_S - 1];
    }
    float sum[FAM_TICKS_PER_S] = {0}, count = 0;
    for (int segment = 0; segment < FAM_MAX_SENSORS; segment++) {
        if (second->present & 1u << segment) {
            for (int tick = 0; tick < FAM_TICKS_PER_S; tick++) {
                sum[tick] += ticks[segment][tick].w;
            }
            count++;
        }
    }
    if (count > 0) {
        for (int tick = 0; tick < FAM_TICKS_PER_S; tick++) {
            self->bounce_m_s2[tick] = sum[tick] * (1 / count);
        }
    }
    for (int slice = 0; slice < FAM_SLICES_PER_S; slice++) {
        slice_to_fill(self, slice)->present = second->present;
    }
    self->seconds++;
}

fam_xyz fam_history_latest(const fam_history *self, const fam_sampler *sampler, int sensor,
                           fam_segment segment, int ticks) {
    fam_xyz sum = {0, 0, 0};
    for (int tick = sampler->tick; tick >= 0 && ticks >= 0; tick--, ticks--) {
        sum = fam_plus(sum, 1, fam_axes(&sampler->ticks[tick][sensor].acc_m_s2));
    }
    int64_t slice = self->seconds * FAM_SLICES_PER_S - 1;
    for (; ticks > 0 && fam_slice_at(self, slice)->present & 1u << segment; slice--) {
        double samples = sampler->samples_per_tick * fam_least(ticks, FAM_TICKS_PER_SLICE);
        sum = fam_plus(sum, samples, fam_slice_acc(self, slice, (int)segment));
        ticks -= FAM_TICKS_PER_SLICE;
    }
    return sum;
}
