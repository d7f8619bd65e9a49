#include "activity/sampler.h"

#include <string.h>

/* Absorbs rounding, so that a whole number of samples fills a second exactly. */
#define SLACK_SAMPLES 1e-6

typedef struct {
    fam_lanes acc, gyr, peak;
} sums;

void fam_sampler_init(fam_sampler *self, double rate_hz, int sensor_count) {
    memset(self, 0, sizeof *self);
    self->sensor_count = sensor_count;
    self->samples_per_tick = self->samples_to_come = rate_hz / FAM_TICKS_PER_S;
}

FAM_INLINE sums nothing(void) {
    return (sums){fam_splat(0), fam_splat(0), fam_splat(0)};
}

FAM_INLINE sums read_sample(const double *acc, const double *gyr, size_t at, bool has_gyr) {
    sums sample = {fam_load_sample(acc + at), fam_splat(0), fam_splat(0)};
    if (has_gyr) {
        sample.gyr = fam_load_sample(gyr + at);
    }
    sample.peak = fam_abs(sample.acc);
    return fam_sample_is_valid(sample.acc, sample.gyr, has_gyr) ? sample : nothing();
}

FAM_INLINE sums with_share(sums total, sums sample, float share) {
    return (sums){fam_add(total.acc, fam_scale(sample.acc, share)),
                  fam_add(total.gyr, fam_scale(sample.gyr, share)),
                  fam_max(total.peak, sample.peak)};
}

FAM_INLINE void store(fam_tick *tick, sums total) {
    fam_store(&tick->acc_m_s2, total.acc);
    fam_store(&tick->gyr_rad_s, total.gyr);
    fam_store(&tick->peak_m_s2, total.peak);
}

/* Inlined for each number of sensors and with or without gyroscopes, so sums stay in registers. */
FAM_INLINE size_t take(fam_sampler *self, const double *acc, const double *gyr, size_t frames,
                       const size_t count, const bool has_gyr) {
    sums open[FAM_MAX_SENSORS], sample[FAM_MAX_SENSORS];
    int tick = self->tick;
    double to_come = self->samples_to_come;
    size_t taken = 0;
    for (size_t i = 0; i < count; i++) {
        const fam_tick *stored = &self->ticks[tick][i];
        open[i] = (sums){fam_load(&stored->acc_m_s2), fam_load(&stored->gyr_rad_s),
                         fam_load(&stored->peak_m_s2)};
    }
    while (taken < frames && tick < FAM_TICKS_PER_S) {
        for (size_t i = 0; i < count; i++) {
            sample[i] = acc ? read_sample(acc, gyr, 3 * (taken * count + i), has_gyr) : nothing();
        }
        taken++;
        if (to_come >= 1 - SLACK_SAMPLES) {
            for (size_t i = 0; i < count; i++) {
                open[i] = with_share(open[i], sample[i], 1);
            }
            to_come -= 1;
            if (to_come <= SLACK_SAMPLES) {
                for (size_t i = 0; i < count; i++) {
                    store(&self->ticks[tick][i], open[i]);
                    open[i] = nothing();
                }
                tick++;
                to_come += self->samples_per_tick;
            }
            continue;
        }
        double left = 1;
        for (; tick < FAM_TICKS_PER_S && to_come <= left + SLACK_SAMPLES; tick++) {
            for (size_t i = 0; i < count; i++) {
                store(&self->ticks[tick][i], with_share(open[i], sample[i], (float)to_come));
                open[i] = nothing();
            }
            left -= to_come;
            to_come = self->samples_per_tick;
        }
        if (left > SLACK_SAMPLES) {
            for (size_t i = 0; i < count; i++) {
                open[i] = with_share(open[i], sample[i], (float)left);
            }
        }
        to_come -= left;
    }
    for (size_t i = 0; i < count; i++) {
        store(&self->ticks[tick][i], open[i]);
    }
    self->tick = tick;
    self->samples_to_come = to_come;
    return taken;
}

size_t fam_sampler_take(fam_sampler *self, const double *acc, const double *gyr, size_t frames) {
    if (!acc) {
        return take(self, NULL, NULL, frames, FAM_MAX_SENSORS, false);
    }
    switch (self->sensor_count) {
    case 1:
        return gyr ? take(self, acc, gyr, frames, 1, true) : take(self, acc, gyr, frames, 1, false);
    case 2:
        return gyr ? take(self, acc, gyr, frames, 2, true) : take(self, acc, gyr, frames, 2, false);
    default:
        return gyr ? take(self, acc, gyr, frames, 3, true) : take(self, acc, gyr, frames, 3, false);
    }
}

void fam_sampler_next_second(fam_sampler *self) {
    memcpy(self->ticks[0], self->ticks[FAM_TICKS_PER_S], sizeof self->ticks[0]);
    self->tick = 0;
    /* Below 25 Hz, the last sample may reach over several ticks of the new second. */
    while (self->samples_to_come <= SLACK_SAMPLES) {
        double covered = self->samples_per_tick - self->samples_to_come;
        float share = (float)(self->samples_per_tick / covered);
        for (int i = 0; i < self->sensor_count; i++) {
            fam_tick *tick = &self->ticks[self->tick][i];
            sums all = {fam_load(&tick->acc_m_s2), fam_load(&tick->gyr_rad_s),
                        fam_load(&tick->peak_m_s2)};
            store(tick, with_share(nothing(), all, share));
            store(&self->ticks[self->tick + 1][i], with_share(nothing(), all, 1 - share));
        }
        self->tick++;
        self->samples_to_come += self->samples_per_tick;
    }
}
