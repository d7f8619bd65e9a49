#include "orientation/compass.h"

#include <string.h>

enum {
    HEADING = FAM_COMPASS_HEADING,
    DRIFT = FAM_COMPASS_DRIFT,
    NORTH = FAM_COMPASS_NORTH,
    UP = FAM_COMPASS_UP,
    OFFSET = FAM_COMPASS_OFFSET,
    DELAY = FAM_COMPASS_DELAY,
    STATES = FAM_COMPASS_STATES,
};

/* Standard deviations at the start, in the order of the state. */
static const double START[STATES] = {3, 0.002, 0.3, 0.3, 0.03, 0.03, 0.03, 0.01};

/* Random walks: the growth of a standard deviation in one second. */
static const double HEADING_WALK_RAD = 0.003;
static const double HEADING_WALK_PER_RAD_S = 0.003;
static const double FIELD_WALK = 0.001;
static const double OFFSET_WALK = 3e-4;
static const double KNOWN_TILT_RAD = 0.15;
static const double DRIFT_MEMORY_S = 10; /* the sensor axis that is vertical keeps changing */

/* The error of a second's mean field: what any room adds, and more where the strength and dip,
   or the direction, are not as expected. */
static const double FIELD_NOISE = 0.05;
static const double NOISE_PER_DISTURBANCE = 1.5;
static const double NOISE_PER_DEVIATION = 0.5;
static const double DISTURBANCE_MEMORY_S = 0.8;
static const double DISTURBED = 0.15; /* beyond this share of the field, readings are ignored */

/* A disturbance stays behind when the wearer moves on. One that does not is the new field, or
   iron that travels with the sensor. */
static const double MOVING_RAD_S = 0.2;
static const double LEAST_PATIENCE_S = 5; /* a field is defended for as long as it was seen */
static const double PATIENCE_S = 20;
static const double CHANGED_FIELD = 0.1;
static const double STEADY_FIELD = 0.1;      /* the share that a new field may leave unexplained */
static const double LONGEST_PATIENCE_S = 60; /* by then an unsteady field beats none */

/* The interval's mean field as measured, and how it would change with each state. */
typedef struct {
    fam_kalman_row sensitivity[3]; /* east, north, up */
    double residual[3];
} comparison;

static void point(fam_compass *self) {
    self->turn_w = cos(self->kalman.state[HEADING] / 2);
    self->turn_z = sin(self->kalman.state[HEADING] / 2);
}

void fam_compass_init(fam_compass *self) {
    memset(self, 0, sizeof *self);
    point(self);
}

static fam_vector mean_field(const fam_compass *self) {
    return fam_vector_scaled(self->sums.field, 1 / self->sums.count);
}

/* Takes a field in the level frame, and an offset, as the local ones. Returns its heading. */
static double adopt(fam_compass *self, fam_vector field, fam_vector offset) {
    double *state = self->kalman.state;
    self->per_unit = 1 / sqrt(fam_vector_squared(field));
    state[NORTH] = self->per_unit * sqrt(field.x * field.x + field.y * field.y);
    state[UP] = self->per_unit * field.z;
    state[OFFSET] = self->per_unit * offset.x;
    state[OFFSET + 1] = self->per_unit * offset.y;
    state[OFFSET + 2] = self->per_unit * offset.z;
    return atan2(field.x, field.y);
}

void fam_compass_start(fam_compass *self, fam_vector field) {
    if (!fam_has_direction(field)) {
        return;
    }
    fam_compass_init(self);
    fam_kalman_forget(&self->kalman, STATES, START);
    self->is_provisional = true;
    self->kalman.state[HEADING] = adopt(self, field, (fam_vector){0, 0, 0});
    point(self);
}

static void predict(fam_compass *self, fam_level_report level, fam_kalman_record *record) {
    double duration_s = level.duration_s, fading = duration_s / (duration_s + DRIFT_MEMORY_S);
    fam_kalman_change change = {0};
    change.rows[HEADING][DRIFT] = duration_s;
    change.rows[DRIFT][DRIFT] = -fading;

    fam_kalman_row added = {0};
    added[HEADING] =
        level.yaw_variance + duration_s * (fam_square(HEADING_WALK_RAD) +
                                           fam_square(HEADING_WALK_PER_RAD_S) * level.rate_squared);
    added[DRIFT] = 2 * fading * level.drift_variance;
    for (size_t i = NORTH; i < DELAY; i++) {
        if (self->kalman.covariance[i][i] < fam_square(START[i])) {
            added[i] = duration_s * fam_square(i < OFFSET ? FIELD_WALK : OFFSET_WALK);
        }
    }
    fam_kalman_predict(&self->kalman, STATES, &change, added, record);
    self->kalman.state[HEADING] += duration_s * self->kalman.state[DRIFT];
    self->kalman.state[DRIFT] -= fading * self->kalman.state[DRIFT];
}

static void compare(const fam_compass *self, comparison *result) {
    const double *state = self->kalman.state;
    const fam_compass_sums *sums = &self->sums;
    double cosine = cos(state[HEADING]) / sums->count, sine = sin(state[HEADING]) / sums->count;
    fam_matrix mean = {{cosine, -sine, 0}, {sine, cosine, 0}, {0, 0, 1 / sums->count}};

    fam_vector field = fam_vector_scaled(fam_matrix_times(mean, sums->field), self->per_unit);
    fam_vector expected = {0, state[NORTH], state[UP]};
    fam_matrix axes = fam_matrix_transposed(sums->rotation);
    fam_vector effects[] = {
        fam_matrix_times(mean, axes.x),
        fam_matrix_times(mean, axes.y),
        fam_matrix_times(mean, axes.z),
        fam_vector_cross(fam_matrix_times(mean, sums->rate), expected),
    };
    memset(result, 0, sizeof *result);
    for (size_t i = OFFSET; i < STATES; i++) {
        fam_vector effect = effects[i - OFFSET];
        fam_vector_add(&field, effect, -state[i]);
        result->sensitivity[0][i] = effect.x;
        result->sensitivity[1][i] = effect.y;
        result->sensitivity[2][i] = effect.z;
    }
    result->sensitivity[0][HEADING] = state[NORTH];
    result->sensitivity[1][NORTH] = result->sensitivity[2][UP] = 1;
    result->residual[0] = state[NORTH] * atan2(field.x, field.y);
    result->residual[1] = sqrt(field.x * field.x + field.y * field.y) - state[NORTH];
    result->residual[2] = field.z - state[UP];
}

/* The part of a squared residual that the filter's own doubt does not explain. */
static double unexplained(const fam_compass *self, const comparison *seen, size_t axis,
                          double tilt_variance) {
    double explained = fam_kalman_variance(&self->kalman, STATES, seen->sensitivity[axis]);
    return fmax(0, fam_square(seen->residual[axis]) - explained - tilt_variance);
}

static void observe(fam_compass *self, const comparison *seen, double variance,
                    fam_kalman_record *record) {
    double measured[3];
    for (size_t axis = 0; axis < 3; axis++) {
        measured[axis] = seen->residual[axis];
        for (size_t i = 0; i < STATES; i++) {
            measured[axis] += seen->sensitivity[axis][i] * self->kalman.state[i];
        }
    }
    for (size_t axis = 0; axis < 3; axis++) {
        fam_kalman_observe(&self->kalman, STATES, seen->sensitivity[axis], measured[axis], variance,
                           record);
    }
}

/* The heading is left to glide to its new value. */
static void accept_change(fam_compass *self, fam_fitted_field fitted) {
    double deviations[STATES];
    for (size_t i = 0; i < STATES; i++) {
        deviations[i] = i >= NORTH && i < DELAY ? CHANGED_FIELD : START[i];
    }
    double change_rad = adopt(self, fitted.field, fitted.offset) - self->kalman.state[HEADING];
    deviations[HEADING] = sqrt(self->kalman.covariance[HEADING][HEADING] +
                               fam_square(remainder(change_rad, 2 * FAM_PI)));
    fam_kalman_forget(&self->kalman, STATES, deviations);
    self->disagreed_s = self->disturbance = 0;
}

/* Weighs up readings that have disagreed for a while. True if they have become the local field. */
static bool give_way(fam_compass *self, double duration_s) {
    fam_matrix rotation = {0};
    fam_matrix_add(&rotation, self->sums.rotation, 1 / self->sums.count);
    fam_field_fit_add(&self->rival, rotation, mean_field(self), duration_s);
    double patience_s = fmin(LEAST_PATIENCE_S + self->agreed_s, PATIENCE_S);
    if (self->disagreed_s < patience_s) {
        return false;
    }
    fam_fitted_field fitted = fam_field_fit_solve(&self->rival);
    bool is_steady =
        fitted.unexplained_squared < fam_square(STEADY_FIELD) * fam_vector_squared(fitted.field);
    if (!fam_has_direction(fitted.field) ||
        !(is_steady || self->disagreed_s > LONGEST_PATIENCE_S)) {
        return false;
    }
    accept_change(self, fitted);
    return true;
}

static void correct(fam_compass *self, fam_level_report level, fam_kalman_record *record) {
    comparison seen;
    compare(self, &seen);
    double deviation = unexplained(self, &seen, 0, level.tilt_variance);
    double disturbance = fmin(1, unexplained(self, &seen, 1, level.tilt_variance) +
                                     unexplained(self, &seen, 2, level.tilt_variance));
    double share = level.duration_s / (level.duration_s + DISTURBANCE_MEMORY_S);
    self->disturbance += share * (disturbance - self->disturbance);
    self->disturbance = fmax(self->disturbance, disturbance);

    if (self->disagreed_s == 0) {
        memset(&self->rival, 0, sizeof self->rival);
    }
    if (fmax(self->disturbance, deviation) < fam_square(DISTURBED)) {
        self->disagreed_s = fmax(0, self->disagreed_s - level.duration_s);
        self->agreed_s += level.duration_s;
    } else if (level.rate_squared > fam_square(MOVING_RAD_S)) {
        self->disagreed_s += level.duration_s;
        if (give_way(self, level.duration_s)) {
            return;
        }
    }
    if (self->disturbance < fam_square(DISTURBED)) {
        double variance = fam_square(FIELD_NOISE) + level.tilt_variance +
                          fam_square(NOISE_PER_DISTURBANCE) * self->disturbance +
                          fam_square(NOISE_PER_DEVIATION) * deviation;
        observe(self, &seen, variance / level.duration_s, record);
    }
}

void fam_compass_correct(fam_compass *self, fam_level_report level, fam_kalman_record *record) {
    if (!fam_compass_has_started(self)) {
        return;
    }
    if (self->is_provisional && self->sums.count > 0) {
        fam_compass_start(self, mean_field(self));
        self->is_provisional = level.restarted || level.tilt_variance > fam_square(KNOWN_TILT_RAD);
        memset(&self->sums, 0, sizeof self->sums);
        return;
    }
    if (level.restarted) {
        fam_kalman_forget(&self->kalman, DRIFT + 1, START);
        self->kalman.state[DRIFT] = self->disagreed_s = 0;
    }
    predict(self, level, record);
    if (self->sums.count > 0 && level.duration_s >= FAM_LEVEL_INTERVAL_S) {
        correct(self, level, record);
    }
    memset(&self->sums, 0, sizeof self->sums);
    point(self);
}

fam_vector fam_compass_offset_for(const fam_compass *self, fam_matrix rotation, fam_vector mag) {
    const double *state = self->kalman.state;
    fam_vector offset = fam_vector_at(state + OFFSET);
    fam_vector field = fam_matrix_times(
        rotation, fam_vector_minus(fam_vector_scaled(mag, self->per_unit), offset));
    double unexplained_squared =
        fam_square(hypot(field.x, field.y) - state[NORTH]) + fam_square(field.z - state[UP]);
    bool explains = unexplained_squared < fam_square(STEADY_FIELD);
    return fam_vector_scaled(offset, explains ? 1 / self->per_unit : 0);
}
