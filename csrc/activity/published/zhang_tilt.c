#include "activity/published/zhang_tilt.h"

/* A second measures the gyroscope's offset if it sways and turns less than a quiet stance does. */
#define DRIFT_MAX_DEVIATION_RAD_S 0.1
#define DRIFT_MAX_TURN_DEG 0.5
#define DRIFT_MEMORY_S 10

static fam_status restart(fam_zhang_tilt *self) {
    const fam_zhang_tilt_settings *settings = &self->settings;
    fam_butterworth design;
    self->ring_index = 0;
    for (int i = 0; i < FAM_ZHANG_DELAY; i++) {
        self->late_gyr_rad_s[i] = NAN;
    }
    const bool failed =
        fam_butterworth_init(&design, FAM_ZHANG_RATE_HZ, settings->cutoff_hz, 2, false, 3) ||
        fam_zero_phase_init(&self->lowpass, self->lowpass_memory, &design, FAM_ZHANG_DELAY,
                            FAM_ZHANG_HOP) ||
        fam_median_mean_init(&self->despiker, (int)settings->median_mean_samples) ||
        fam_complementary_init(&self->fusion, FAM_ZHANG_RATE_HZ, settings->gyr_weight);
    return failed ? FAM_BAD_ARGUMENT : FAM_OK;
}

fam_status fam_zhang_tilt_init(fam_zhang_tilt *self, fam_zhang_tilt_settings settings,
                               fam_segment segment) {
    if (!(fabs(settings.median_mean_samples) <= FAM_MEDIAN_MEAN_MAX_HALF_WIDTH)) {
        return FAM_BAD_ARGUMENT;
    }
    *self = (fam_zhang_tilt){.settings = settings,
                             .sign = segment == FAM_TRUNK ? -1 : 1,
                             .drift = {.gyr_rad_s = FAM_NO_MOMENTS},
                             .missing_ticks = FAM_ZHANG_DELAY};
    return restart(self);
}

static void learn_drift(fam_zhang_drift *self, const double *acc_m_s2, double gyr_rad_s,
                        int phase) {
    if (phase == 0) {
        *self = (fam_zhang_drift){self->offset_rad_s, self->seconds, FAM_NO_MOMENTS, {0}, {0}};
    }
    if (isnan(gyr_rad_s)) {
        return;
    }
    const int half = phase >= FAM_ZHANG_RATE_HZ / 2;
    fam_moments_add(&self->gyr_rad_s, gyr_rad_s);
    self->forward_sums[half] += acc_m_s2[FAM_FORWARD];
    self->up_sums[half] += acc_m_s2[FAM_UP];
    if (phase < FAM_ZHANG_RATE_HZ - 1 || self->gyr_rad_s.count < 0.8 * FAM_ZHANG_RATE_HZ ||
        fam_moments_deviation(&self->gyr_rad_s) > DRIFT_MAX_DEVIATION_RAD_S) {
        return;
    }
    const double turn_rad = atan2(self->forward_sums[1], self->up_sums[1]) -
                            atan2(self->forward_sums[0], self->up_sums[0]);
    if (fabs(turn_rad * FAM_DEG_PER_RAD) < DRIFT_MAX_TURN_DEG) {
        self->seconds += self->seconds < DRIFT_MEMORY_S;
        self->offset_rad_s += (self->gyr_rad_s.mean - self->offset_rad_s) / self->seconds;
    }
}

static double late_gyr(fam_zhang_tilt *self, double gyr_rad_s) {
    const double late_rad_s = self->late_gyr_rad_s[self->ring_index];
    self->late_gyr_rad_s[self->ring_index] = fam_median_mean_update(&self->despiker, gyr_rad_s);
    if (++self->ring_index == FAM_ZHANG_DELAY - self->despiker.half_width) {
        self->ring_index = 0;
    }
    return late_rad_s;
}

fam_zhang_angles fam_zhang_tilt_update(fam_zhang_tilt *self, const fam_body_sample *tick,
                                       int phase) {
    const fam_zhang_angles nothing = {NAN, NAN, 0, false};
    const double missing[3] = {NAN, NAN, NAN};
    const bool turns = tick->present && tick->has_gyr && tick->knows_forward;
    const double gyr_rad_s = turns ? -self->sign * tick->gyr_rad_s[FAM_LEFT] : NAN;
    learn_drift(&self->drift, tick->acc_m_s2, gyr_rad_s, phase);

    /* Once a gap has emptied the filters they rest, and start afresh after it. */
    if (self->missing_ticks == FAM_ZHANG_DELAY) {
        if (!tick->present) {
            return nothing;
        }
        restart(self);
    }
    self->missing_ticks = tick->present ? 0 : self->missing_ticks + 1;
    if (tick->present && !tick->knows_forward) {
        self->unsigned_ticks_left = FAM_ZHANG_DELAY + 1;
    }
    const bool is_signed = self->unsigned_ticks_left == 0;
    self->unsigned_ticks_left -= !is_signed;

    const double rate_rad_s = late_gyr(self, gyr_rad_s) - self->drift.offset_rad_s;
    const double *acc = fam_zero_phase_update(&self->lowpass, self->lowpass_memory,
                                              tick->present ? tick->acc_m_s2 : missing, false);
    const double forward = acc[FAM_FORWARD], left = acc[FAM_LEFT], up = acc[FAM_UP];
    if (isnan(up)) {
        return nothing;
    }
    if (!is_signed) {
        const double from_up_deg =
            atan2(sqrt(forward * forward + left * left), up) * FAM_DEG_PER_RAD;
        self->fusion.angle_deg = NAN;
        return (fam_zhang_angles){from_up_deg, from_up_deg, 0, false};
    }
    const double acc_deg = self->sign * atan2(forward, up) * FAM_DEG_PER_RAD;
    if (isnan(fam_complementary_update(&self->fusion, acc_deg, rate_rad_s))) {
        self->fusion.angle_deg = acc_deg;
    }
    return (fam_zhang_angles){self->fusion.angle_deg, acc_deg,
                              left * left / (forward * forward + left * left + up * up), true};
}
