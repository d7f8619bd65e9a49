/* Keeps a gyroscope's orientation level, and calibrates the sensor while it does so.

   Each sample only integrates. Once an interval, a Kalman filter uses the one thing known of a
   body: its horizontal velocity stays small. A tilt error leaks gravity into that velocity, and
   the way the leak depends on the turns made tells the sensor's errors apart. */
#ifndef FAM_LEVELLER_H
#define FAM_LEVELLER_H

#include "orientation/kalman.h"
#include "orientation/readings.h"
#include "orientation/rest.h"

/* Where each quantity starts in the Kalman state. */
enum {
    FAM_LEVEL_TILT = 0,      /* 2, rad: zero between steps, as it is applied at once */
    FAM_LEVEL_VELOCITY = 2,  /* 2, m/s */
    FAM_LEVEL_YAW = 4,       /* 1, rad: drift seen in hindsight, which only the smoother applies */
    FAM_LEVEL_GYR_BIAS = 5,  /* 3, rad/s */
    FAM_LEVEL_ACC_BIAS = 8,  /* 3, m/s² */
    FAM_LEVEL_GYR_GAIN = 11, /* 3 x 3: errors of scale and alignment */
    FAM_LEVEL_STATES = 20,
};

/* Five corrections a second do as well as one a sample: the errors change over seconds. */
#define FAM_LEVEL_INTERVAL_S 0.199

/* Integrals over the interval so far. */
typedef struct {
    double duration_s, acc_duration_s;
    fam_vector acc, gyr;         /* as read */
    double rate_squared;         /* of the corrected angular rate */
    fam_vector velocity;         /* the specific force in the level frame */
    double east_m, north_m;      /* that velocity */
    fam_matrix rotation;         /* the orientation */
    fam_matrix rotation_turn[3]; /* the orientation, times the rate about each sensor axis */
    double bridged_variance;     /* rad², from guessing across lost samples */
} fam_level_sums;

/* How far the level frame can be trusted over one interval. */
typedef struct {
    double duration_s;
    double rate_squared;   /* mean, (rad/s)² */
    double tilt_variance;  /* rad² */
    double drift_variance; /* of the bias about the vertical, (rad/s)² */
    double yaw_variance;   /* added by lost samples, rad² */
    bool restarted;        /* the frame jumped before this interval */
} fam_level_report;

typedef struct {
    fam_quaternion orientation;
    fam_level_sums sums;
    fam_kalman kalman;
    fam_rest rest;
    fam_vector usual_force; /* low-passed, in the level frame: up, unless the filter is lost */
    double force_variance, speed_variance;
    double age_s, lost_s;
} fam_leveller;

void fam_leveller_init(fam_leveller *self);

/* Levels afresh, keeping heading and calibration. up is in sensor axes, a mean over averaged_s. */
void fam_leveller_start(fam_leveller *self, fam_vector up, double averaged_s);

/* Ends the interval. record may be NULL. */
fam_level_report fam_leveller_correct(fam_leveller *self, fam_kalman_record *record);

FAM_INLINE bool fam_leveller_is_due(const fam_leveller *self) {
    return self->sums.duration_s >= FAM_LEVEL_INTERVAL_S;
}

/* Integrates one sample, and returns the new orientation as a matrix. */
FAM_INLINE fam_matrix fam_leveller_step(fam_leveller *self, fam_reading reading, double period_s) {
    const double *state = self->kalman.state, *gain = state + FAM_LEVEL_GYR_GAIN;
    fam_level_sums *sums = &self->sums;
    double step_s = reading.step_s;

    fam_vector rate = fam_vector_minus(reading.gyr, fam_vector_at(state + FAM_LEVEL_GYR_BIAS));
    fam_matrix gain_error = {fam_vector_at(gain), fam_vector_at(gain + 3), fam_vector_at(gain + 6)};
    rate = fam_vector_plus(rate, fam_matrix_times(gain_error, rate));
    fam_vector turn = fam_vector_scaled(rate, step_s);
    fam_quaternion change = fam_quaternion_of_turn(turn);
    self->orientation = fam_quaternion_times(self->orientation, change);
    fam_matrix rotation = fam_quaternion_matrix(self->orientation);

    double rate_squared = fam_vector_squared(rate);
    sums->duration_s += step_s;
    sums->rate_squared += rate_squared * step_s;
    fam_vector_add(&sums->gyr, reading.gyr, step_s);
    fam_matrix_add(&sums->rotation, rotation, step_s);
    fam_matrix_add(&sums->rotation_turn[0], rotation, turn.x);
    fam_matrix_add(&sums->rotation_turn[1], rotation, turn.y);
    fam_matrix_add(&sums->rotation_turn[2], rotation, turn.z);
    if (step_s > 1.5 * period_s) { /* a limb's rate changes by its own size in a quarter second */
        sums->bridged_variance += rate_squared * fam_square(fam_square(step_s - period_s) / 0.25);
    }

    if (reading.has_acc) {
        /* Both sensors describe the middle of the step, so the force is half a turn behind. */
        fam_vector force = fam_vector_minus(reading.acc, fam_vector_at(state + FAM_LEVEL_ACC_BIAS));
        fam_vector half = {change.x, change.y, change.z};
        fam_vector swept = fam_vector_cross(half, force);
        force = fam_vector_minus(force, swept);
        fam_vector_add(&force, fam_vector_cross(half, swept), 0.5);
        sums->acc_duration_s += step_s;
        fam_vector_add(&sums->acc, reading.acc, step_s);
        fam_vector_add(&sums->velocity, fam_matrix_times(rotation, force), step_s);
    }
    sums->east_m += sums->velocity.x * step_s;
    sums->north_m += sums->velocity.y * step_s;
    return rotation;
}

#endif
