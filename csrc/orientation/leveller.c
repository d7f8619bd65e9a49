#include "orientation/leveller.h"

#include <string.h>

enum {
    TILT = FAM_LEVEL_TILT,
    VELOCITY = FAM_LEVEL_VELOCITY,
    YAW = FAM_LEVEL_YAW,
    GYR_BIAS = FAM_LEVEL_GYR_BIAS,
    ACC_BIAS = FAM_LEVEL_ACC_BIAS,
    GYR_GAIN = FAM_LEVEL_GYR_GAIN,
    STATES = FAM_LEVEL_STATES,
};

/* Standard deviations at the start, for a consumer sensor that nobody calibrated. */
static const double START_TILT_RAD = 0.3;
static const double START_VELOCITY_M_S = 0.5;
static const double START_GYR_BIAS_RAD_S = 0.03;
static const double START_ACC_BIAS_M_S2 = 0.05;
static const double START_GYR_GAIN = 0.005;

/* Random walks: the growth of a standard deviation in one second. */
static const double ANGLE_WALK_RAD = 0.0015;
static const double ANGLE_WALK_PER_RAD_S = 0.002; /* fast turns are integrated less well */
static const double VELOCITY_WALK_M_S = 0.003;
static const double GYR_BIAS_WALK_RAD_S = 2e-4;
static const double ACC_BIAS_WALK_M_S2 = 3e-4;
static const double GYR_GAIN_WALK = 1e-5;

/* How far a second's mean velocity strays from zero: a little when still, and more with recent
   speed, acceleration and turning. */
static const double STILL_SPEED_M_S = 0.04;
static const double SPEED_PER_M_S2 = 0.15;
static const double SPEED_PER_RAD_S = 0.2; /* the radius of a limb's swing */
static const double MEMORY_S = 2;          /* a stride or two */

static const double REST_NOISE_RAD_S = 0.002; /* of a second's mean */
static const double SWAY_S = 2;               /* how long a standing body keeps turning one way */
static const double SURPRISING_BIAS_RAD_S = 0.03;

/* A force 8° off vertical for 5 s would reach 7 m/s, which says that the tilt is wrong. */
static const double LOST_COSINE = 0.99;
static const double LOST_AFTER_S = 5;
static const double LOST_GYR_BIAS_RAD_S = 0.1;
/* A first sample taken in mid-swing can be too far off for a linear correction. */
static const double BAD_START_COSINE = 0.94;

static void forget(fam_leveller *self, size_t count, double gyr_bias_rad_s) {
    fam_kalman_row deviations = {START_TILT_RAD, START_TILT_RAD, START_VELOCITY_M_S,
                                 START_VELOCITY_M_S};
    for (size_t i = GYR_BIAS; i < STATES; i++) {
        deviations[i] = i < ACC_BIAS   ? gyr_bias_rad_s
                        : i < GYR_GAIN ? START_ACC_BIAS_M_S2
                                       : START_GYR_GAIN;
    }
    fam_kalman_forget(&self->kalman, count, deviations);
    for (size_t i = 0; i < count; i++) {
        if (i < YAW || i >= ACC_BIAS) {
            self->kalman.state[i] = 0;
        }
    }
}

void fam_leveller_init(fam_leveller *self) {
    memset(self, 0, sizeof *self);
    self->orientation = FAM_NO_ROTATION;
    forget(self, STATES, START_GYR_BIAS_RAD_S);
}

static void turn_frame(fam_leveller *self, fam_quaternion turn) {
    self->orientation = fam_quaternion_unit(fam_quaternion_times(turn, self->orientation));
    self->usual_force = fam_quaternion_rotate(turn, self->usual_force);
}

static void level_on(fam_leveller *self, fam_vector force) {
    self->usual_force = force;
    turn_frame(self, fam_levelling_turn(force));
    forget(self, YAW, 0);
    self->speed_variance = self->lost_s = 0;
}

void fam_leveller_start(fam_leveller *self, fam_vector up, double averaged_s) {
    level_on(self, fam_quaternion_rotate(self->orientation, up));
    self->age_s = averaged_s;
    self->rest.steady_s = 0;
}

static void put(double *row, size_t stride, fam_vector values, double factor) {
    row[0] = factor * values.x;
    row[stride] = factor * values.y;
    row[2 * stride] = factor * values.z;
}

/* What each error of the sensor did to the angles and the velocity during the interval. */
static void describe_change(const fam_level_sums *sums, fam_kalman_change *change) {
    memset(change, 0, sizeof *change);
    double *east = change->rows[TILT], *north = change->rows[TILT + 1], *up = change->rows[YAW];
    put(east + GYR_BIAS, 1, sums->rotation.x, -1);
    put(north + GYR_BIAS, 1, sums->rotation.y, -1);
    put(up + GYR_BIAS, 1, sums->rotation.z, -1);
    for (size_t axis = 0; axis < 3; axis++) {
        put(east + GYR_GAIN + axis, 3, sums->rotation_turn[axis].x, 1);
        put(north + GYR_GAIN + axis, 3, sums->rotation_turn[axis].y, 1);
        put(up + GYR_GAIN + axis, 3, sums->rotation_turn[axis].z, 1);
    }
    if (sums->acc_duration_s > 0) {
        double share = sums->acc_duration_s / sums->duration_s;
        change->rows[VELOCITY][TILT + 1] = FAM_GRAVITY_M_S2 * sums->acc_duration_s;
        change->rows[VELOCITY + 1][TILT] = -FAM_GRAVITY_M_S2 * sums->acc_duration_s;
        put(change->rows[VELOCITY] + ACC_BIAS, 1, sums->rotation.x, -share);
        put(change->rows[VELOCITY + 1] + ACC_BIAS, 1, sums->rotation.y, -share);
    }
}

/* A sensor's errors wander, but never become less known than they were at the start. */
static void wander(const fam_leveller *self, size_t first, size_t count, double walk, double limit,
                   double *added) {
    for (size_t i = first; i < first + count; i++) {
        if (self->kalman.covariance[i][i] < fam_square(limit)) {
            added[i] = fam_square(walk) * self->sums.duration_s;
        }
    }
}

static void predict(fam_leveller *self, fam_kalman_record *record) {
    const fam_level_sums *sums = &self->sums;
    fam_kalman_row added = {0};
    added[TILT] = added[TILT + 1] = added[YAW] =
        fam_square(ANGLE_WALK_RAD) * sums->duration_s +
        fam_square(ANGLE_WALK_PER_RAD_S) * sums->rate_squared + sums->bridged_variance;
    added[VELOCITY] = added[VELOCITY + 1] = fam_square(VELOCITY_WALK_M_S) * sums->duration_s;
    wander(self, GYR_BIAS, 3, GYR_BIAS_WALK_RAD_S, START_GYR_BIAS_RAD_S, added);
    wander(self, ACC_BIAS, 3, ACC_BIAS_WALK_M_S2, START_ACC_BIAS_M_S2, added);
    wander(self, GYR_GAIN, 9, GYR_GAIN_WALK, START_GYR_GAIN, added);

    fam_kalman_change change;
    describe_change(sums, &change);
    fam_kalman_predict(&self->kalman, STATES, &change, added, record);
    self->kalman.state[VELOCITY] += sums->velocity.x;
    self->kalman.state[VELOCITY + 1] += sums->velocity.y;
}

static void observe(fam_leveller *self, size_t index, double measured, double variance,
                    fam_kalman_record *record) {
    fam_kalman_row sensitivity = {0};
    sensitivity[index] = 1;
    fam_kalman_observe(&self->kalman, STATES, sensitivity, measured, variance, record);
}

/* Takes the interval's mean velocity to be zero, as firmly as the recent movement allows. */
static void observe_velocity(fam_leveller *self, fam_kalman_record *record) {
    const fam_level_sums *sums = &self->sums;
    double duration_s = sums->duration_s;
    double east_lead = sums->velocity.x - sums->east_m / duration_s;
    double north_lead = sums->velocity.y - sums->north_m / duration_s;
    double speed_squared = fam_square(self->kalman.state[VELOCITY] - east_lead) +
                           fam_square(self->kalman.state[VELOCITY + 1] - north_lead);
    fam_vector force = fam_vector_scaled(sums->velocity, 1 / sums->acc_duration_s);
    fam_vector unusual = fam_vector_minus(force, self->usual_force);
    double unusual_squared = fam_vector_squared(unusual);

    double share = duration_s / (duration_s + fmin(self->age_s, MEMORY_S));
    self->age_s += duration_s;
    fam_vector_add(&self->usual_force, unusual, share);
    self->force_variance += share * (unusual_squared - self->force_variance);
    self->speed_variance += share * (speed_squared - self->speed_variance);

    double variance = fam_square(STILL_SPEED_M_S) + self->speed_variance +
                      fam_square(SPEED_PER_M_S2) * fmax(self->force_variance, unusual_squared) +
                      fam_square(SPEED_PER_RAD_S) * sums->rate_squared / duration_s;
    observe(self, VELOCITY, east_lead, variance / duration_s, record);
    observe(self, VELOCITY + 1, north_lead, variance / duration_s, record);
}

static double drift_variance(const fam_leveller *self) {
    fam_kalman_row vertical = {0};
    put(vertical + GYR_BIAS, 1, fam_quaternion_matrix(self->orientation).z, 1);
    return fmax(fam_kalman_variance(&self->kalman, STATES, vertical), 0);
}

/* At rest the gyroscope reads its bias. Returns false if that is nothing like the one learnt. */
static bool observe_rest(fam_leveller *self, fam_kalman_record *record) {
    const fam_level_sums *sums = &self->sums;
    fam_vector acc = fam_vector_scaled(sums->acc, 1 / sums->acc_duration_s);
    fam_vector gyr = fam_vector_scaled(sums->gyr, 1 / sums->duration_s);
    if (!fam_rest_update(&self->rest, acc, gyr, sums->duration_s)) {
        return true;
    }
    fam_vector bias = fam_vector_at(self->kalman.state + GYR_BIAS);
    double drift = drift_variance(self);
    if (!fam_rest_reads_bias(&self->rest, bias, sqrt(drift))) {
        return true;
    }
    double excess_squared = fam_vector_squared(fam_vector_minus(self->rest.usual_gyr, bias));
    if (excess_squared > fam_square(SURPRISING_BIAS_RAD_S) + 4 * drift) {
        return false;
    }
    double variance =
        (fam_square(REST_NOISE_RAD_S) + SWAY_S * self->rest.gyr_variance) / sums->duration_s;
    observe(self, GYR_BIAS, gyr.x, variance, record);
    observe(self, GYR_BIAS + 1, gyr.y, variance, record);
    observe(self, GYR_BIAS + 2, gyr.z, variance, record);
    return true;
}

static void adopt_resting_bias(fam_leveller *self) {
    forget(self, STATES, REST_NOISE_RAD_S);
    put(self->kalman.state + GYR_BIAS, 1, self->rest.usual_gyr, 1);
    level_on(self, fam_quaternion_rotate(self->orientation, self->rest.usual_acc));
}

/* A clipped gyroscope or a huge bias leaves errors that the linear model would never undo. */
static void recover_if_lost(fam_leveller *self) {
    fam_vector force = self->usual_force;
    double size = sqrt(fam_vector_squared(force));
    self->lost_s = force.z < LOST_COSINE * size ? self->lost_s + self->sums.duration_s : 0;
    if (self->lost_s > LOST_AFTER_S) {
        forget(self, STATES, LOST_GYR_BIAS_RAD_S);
        level_on(self, force);
    } else if (self->age_s < MEMORY_S && force.z < BAD_START_COSINE * size) {
        level_on(self, force);
    }
}

static void correct(fam_leveller *self, fam_kalman_record *record) {
    observe_velocity(self, record);
    bool bias_agrees = observe_rest(self, record);
    double *tilt = self->kalman.state + TILT;
    turn_frame(self, fam_quaternion_of_turn((fam_vector){tilt[0], tilt[1], 0}));
    tilt[0] = tilt[1] = 0;
    if (bias_agrees) {
        recover_if_lost(self);
    } else {
        adopt_resting_bias(self);
    }
}

fam_level_report fam_leveller_correct(fam_leveller *self, fam_kalman_record *record) {
    const fam_level_sums *sums = &self->sums;
    bool is_whole = fam_leveller_is_due(self);
    fam_level_report report = {.duration_s = sums->duration_s,
                               .rate_squared = is_whole ? sums->rate_squared / sums->duration_s : 0,
                               .yaw_variance = sums->bridged_variance,
                               .restarted = self->kalman.forgotten > 0};
    predict(self, record);
    report.tilt_variance =
        self->kalman.covariance[TILT][TILT] + self->kalman.covariance[TILT + 1][TILT + 1];
    report.drift_variance = drift_variance(self);
    if (is_whole && sums->acc_duration_s > 0) {
        correct(self, record);
    } else {
        self->orientation = fam_quaternion_unit(self->orientation);
    }
    memset(&self->sums, 0, sizeof self->sums);
    return report;
}
