/* Zhang's signal chain for one sensor: from body-axis samples to an angle in the sagittal plane. */
#ifndef FAM_ZHANG_TILT_H
#define FAM_ZHANG_TILT_H

#include "activity/body.h"
#include "filters/complementary.h"
#include "filters/median_mean.h"
#include "filters/window.h"
#include "filters/zero_phase.h"

#define FAM_ZHANG_RATE_HZ 50

/* A backward pass every half second, with at least a second of look-ahead. */
#define FAM_ZHANG_HOP 25
#define FAM_ZHANG_DELAY (FAM_ZHANG_RATE_HZ + FAM_ZHANG_HOP - 1)

typedef struct {
    double cutoff_hz, median_mean_samples, gyr_weight;
} fam_zhang_tilt_settings;

typedef struct {
    double fused_deg, acc_deg; /* NaN if missing */
    double sideways_share;     /* of gravity's square */
    bool is_signed;            /* else forward is unknown, and the angles are from up, any way */
} fam_zhang_angles;

/* The gyroscope's mean in the seconds in which the accelerometer shows no turning. */
typedef struct {
    double offset_rad_s, seconds;
    fam_moments gyr_rad_s;
    double forward_sums[2], up_sums[2]; /* of each half of this second */
} fam_zhang_drift;

typedef struct {
    fam_zhang_tilt_settings settings;
    double sign; /* the trunk is positive leaning forward, a thigh when raised */
    fam_zero_phase lowpass;
    double lowpass_memory[FAM_ZERO_PHASE_MEMORY(2, 3, FAM_ZHANG_DELAY)];
    fam_median_mean despiker;
    double late_gyr_rad_s[FAM_ZHANG_DELAY]; /* a ring that keeps step with the low-pass */
    fam_complementary fusion;
    fam_zhang_drift drift;
    int32_t ring_index, missing_ticks, unsigned_ticks_left;
} fam_zhang_tilt;

fam_status fam_zhang_tilt_init(fam_zhang_tilt *self, fam_zhang_tilt_settings settings,
                               fam_segment segment);

/* Takes a tick, the `phase`th of its second, and gives the angles FAM_ZHANG_DELAY ticks before. */
fam_zhang_angles fam_zhang_tilt_update(fam_zhang_tilt *self, const fam_body_sample *tick,
                                       int phase);

#endif
