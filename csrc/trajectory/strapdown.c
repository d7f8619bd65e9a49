#include "trajectory/strapdown.h"

#include <string.h>

/* Over this long a limb's own acceleration averages out to a few degrees of tilt. */
#define LEVELLING_S 3.0
#define START_SPEED_M_S 2.0
#define START_TILT_RAD 0.1
/* A pivot's creep keeps its direction about this long, so closer nodes tell nothing new. */
#define SLACK_LASTS_S 0.025

/* The attitude a sample later, with the coning term. */
static fam_quaternion turned(fam_quaternion attitude, fam_vector gyr, fam_vector next_gyr,
                             double step_s) {
    fam_vector turn = fam_vector_scaled(fam_vector_plus(gyr, next_gyr), step_s / 2);
    fam_vector_add(&turn, fam_vector_cross(gyr, next_gyr), step_s * step_s / 12);
    return fam_quaternion_times(attitude, fam_quaternion_of_turn(turn));
}

static fam_quaternion levelled(fam_quaternion attitude, const fam_limb_samples *samples,
                               double rate_hz) {
    size_t count = (size_t)fmin((double)samples->count - 1, LEVELLING_S * rate_hz);
    fam_quaternion now = attitude;
    fam_vector up = {0};
    for (size_t i = 0; i < count; i++) {
        double weight = (double)(i + 1) * (double)(count - i);
        fam_vector_add(&up, fam_quaternion_rotate(now, fam_row_at(samples->acc, i)), weight);
        now =
            turned(now, fam_row_at(samples->gyr, i), fam_row_at(samples->gyr, i + 1), 1 / rate_hz);
    }
    double length = sqrt(fam_vector_squared(up));
    fam_quaternion tilt = {0, 1, 0, 0}; /* upside down, any half turn will do */
    if (length + up.z > 1e-12 * length)
        tilt = (fam_quaternion){length + up.z, up.y, -up.x, 0};
    return fam_quaternion_unit(fam_quaternion_times(tilt, attitude));
}

static void add_variance(fam_strapdown *self, int part, double variance) {
    for (int i = 3 * part; i < 3 * part + 3; i++)
        self->covariance[i].state[i] += variance;
}

void fam_strapdown_init(fam_strapdown *self, fam_strapdown_settings settings,
                        fam_quaternion attitude, const fam_limb_samples *samples) {
    memset(self, 0, sizeof *self);
    self->settings = settings;
    self->attitude = levelled(attitude, samples, settings.rate_hz);
    self->lever = fam_vector_at(settings.lever_m);
    const double doubt[FAM_PARTS] = {START_SPEED_M_S, START_TILT_RAD, settings.gyr_bias_rad_s,
                                     settings.acc_bias_m_s2, settings.lever_doubt_m};
    for (int part = 0; part < FAM_PARTS; part++)
        add_variance(self, part, fam_square(doubt[part]));
    /* The first heading is right by definition. */
    self->covariance[3 * FAM_ATTITUDE + 2].part[FAM_ATTITUDE].z = 0;
}

static int clipped_axes(fam_vector gyr, double limit) {
    return (fabs(gyr.x) >= limit) + (fabs(gyr.y) >= limit) + (fabs(gyr.z) >= limit);
}

static void integrate(fam_strapdown *self, const fam_limb_samples *samples, size_t first,
                      size_t last, fam_node *node) {
    const fam_strapdown_settings *settings = &self->settings;
    double step_s = 1 / settings->rate_hz, jolts = 0, spins = 0, clipped = 0;
    fam_vector gyr = fam_vector_minus(fam_row_at(samples->gyr, first), self->gyr_bias);
    fam_vector acc = fam_vector_minus(fam_row_at(samples->acc, first), self->acc_bias);
    fam_vector force = fam_quaternion_rotate(self->attitude, acc);
    node->attitude_sum_s = (fam_matrix){0};
    node->force_sum_m_s = (fam_vector){0};
    for (size_t i = first; i < last; i++) {
        fam_row_store(self->velocity, samples->velocity, i);
        fam_vector next_gyr = fam_vector_minus(fam_row_at(samples->gyr, i + 1), self->gyr_bias);
        fam_vector next_acc = fam_vector_minus(fam_row_at(samples->acc, i + 1), self->acc_bias);
        self->attitude = turned(self->attitude, gyr, next_gyr, step_s);
        fam_matrix to_earth = fam_quaternion_matrix(self->attitude);
        fam_vector next_force = fam_matrix_times(to_earth, next_acc);
        fam_vector gained = fam_vector_scaled(fam_vector_plus(force, next_force), step_s / 2);
        fam_vector_add(&self->velocity, gained, 1);
        self->velocity.z -= FAM_GRAVITY_M_S2 * step_s;
        fam_vector_add(&node->force_sum_m_s, gained, 1);
        fam_matrix_add(&node->attitude_sum_s, to_earth, step_s);
        clipped += clipped_axes(gyr, settings->gyr_limit_rad_s);
        jolts += fam_vector_squared(fam_vector_minus(next_acc, acc));
        spins += fam_vector_squared(gyr);
        gyr = next_gyr, acc = next_acc, force = next_force;
    }
    self->attitude = fam_quaternion_unit(self->attitude);
    double span_s = (double)(last - first) * step_s;
    node->noise[FAM_VELOCITY] = fam_square(settings->velocity_noise_m_s) * span_s +
                                fam_square(settings->jolt_share * step_s) * jolts;
    node->noise[FAM_ATTITUDE] = fam_square(settings->attitude_noise_rad) * span_s +
                                fam_square(settings->turn_noise_s) * spins * step_s +
                                fam_square(settings->clipped_noise_rad) * clipped * step_s;
    node->noise[FAM_GYR_BIAS] = fam_square(settings->gyr_bias_noise_rad_s) * span_s;
    node->noise[FAM_ACC_BIAS] = fam_square(settings->acc_bias_noise_m_s2) * span_s;
    node->noise[FAM_LEVER] = 0;
}

/* Only velocity and attitude change, so only their rows and columns need carrying. */
static void propagate(fam_strapdown *self, const fam_node *node) {
    enum { MOVING = 6 };
    fam_errors carried[MOVING];
    for (int column = 0; column < FAM_STATES; column++) {
        fam_errors errors = fam_node_carry(node, self->covariance[column]);
        for (int row = 0; row < MOVING; row++)
            carried[row].state[column] = errors.state[row];
    }
    for (int row = 0; row < MOVING; row++) {
        fam_errors errors = fam_node_carry(node, carried[row]);
        for (int column = row; column < FAM_STATES; column++)
            self->covariance[row].state[column] = self->covariance[column].state[row] =
                errors.state[column];
    }
    for (int part = 0; part < FAM_PARTS; part++)
        add_variance(self, part, node->noise[part]);
}

/* The error in the pivot's velocity. */
static fam_vector observe(const fam_node *node, const fam_errors *errors) {
    return fam_vector_minus(errors->part[FAM_VELOCITY],
                            fam_matrix_times(node->lever_to_velocity, errors->part[FAM_LEVER]));
}

/* Fills `shared` with each state's covariance with the pivot's velocity, and returns the inverse
 * of that velocity's own covariance, slack included. */
static fam_matrix weigh(const fam_strapdown *self, const fam_node *node, double slack_variance,
                        fam_errors shared[3]) {
    for (int i = 0; i < FAM_STATES; i++) {
        fam_vector seen = observe(node, &self->covariance[i]);
        shared[0].state[i] = seen.x, shared[1].state[i] = seen.y, shared[2].state[i] = seen.z;
    }
    fam_matrix spread = {observe(node, &shared[0]), observe(node, &shared[1]),
                         observe(node, &shared[2])};
    fam_matrix_add(&spread, (fam_matrix){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, slack_variance);
    return fam_symmetric_inverse(spread);
}

static fam_errors mixed(const fam_errors shared[3], fam_vector weights) {
    fam_errors sum;
    for (int i = 0; i < FAM_STATES; i++)
        sum.state[i] = weights.x * shared[0].state[i] + weights.y * shared[1].state[i] +
                       weights.z * shared[2].state[i];
    return sum;
}

static void absorb(fam_strapdown *self, fam_node *node, fam_matrix weight,
                   const fam_errors shared[3]) {
    fam_errors *gain = node->gain;
    gain[0] = mixed(shared, weight.x), gain[1] = mixed(shared, weight.y);
    gain[2] = mixed(shared, weight.z);
    node->correction = mixed(shared, node->weighted_surprise);
    for (int row = 0; row < FAM_STATES; row++) {
        fam_errors learnt =
            mixed(shared, (fam_vector){gain[0].state[row], gain[1].state[row], gain[2].state[row]});
        for (int column = row; column < FAM_STATES; column++)
            self->covariance[column].state[row] = self->covariance[row].state[column] -=
                learnt.state[column];
    }
    const fam_vector *part = node->correction.part;
    self->attitude =
        fam_quaternion_times(fam_quaternion_of_turn(part[FAM_ATTITUDE]), self->attitude);
    fam_vector_add(&self->velocity, part[FAM_VELOCITY], 1);
    fam_vector_add(&self->gyr_bias, part[FAM_GYR_BIAS], 1);
    fam_vector_add(&self->acc_bias, part[FAM_ACC_BIAS], 1);
    fam_vector_add(&self->lever, part[FAM_LEVER], 1);
}

/* Allows for an unseen error that would explain the surprise: in velocity, or in tilt over 1 s. */
static void lose_confidence(fam_strapdown *self, fam_node *node, fam_vector surprise) {
    double variance = fam_vector_squared(surprise);
    const double added[] = {
        variance, fmin(variance / fam_square(FAM_GRAVITY_M_S2), fam_square(START_TILT_RAD))};
    for (int part = FAM_VELOCITY; part <= FAM_ATTITUDE; part++) {
        node->noise[part] += added[part];
        add_variance(self, part, added[part]);
    }
}

void fam_strapdown_advance(fam_strapdown *self, const fam_limb_samples *samples, size_t first,
                           size_t last, fam_node *node) {
    integrate(self, samples, first, last, node);
    propagate(self, node);
    node->anchor = (fam_anchor)samples->anchors[last];
    if (node->anchor == FAM_ANCHOR_NONE)
        return;

    double span_s = (double)(last - first) / self->settings.rate_hz;
    double slack_variance = fam_square(samples->slack_m_s[last]) * SLACK_LASTS_S / span_s;
    fam_vector gyr = fam_vector_minus(fam_row_at(samples->gyr, last), self->gyr_bias);
    fam_matrix to_earth = fam_quaternion_matrix(self->attitude);
    node->lever_to_velocity =
        (fam_matrix){fam_vector_cross(to_earth.x, gyr), fam_vector_cross(to_earth.y, gyr),
                     fam_vector_cross(to_earth.z, gyr)};
    fam_vector surprise =
        fam_vector_minus(fam_matrix_times(node->lever_to_velocity, self->lever), self->velocity);
    fam_errors shared[3];
    fam_matrix weight = weigh(self, node, slack_variance, shared);
    if (node->anchor != FAM_ANCHOR_LOOSE) {
        if (fam_vector_dot(surprise, fam_matrix_times(weight, surprise)) > self->settings.gate) {
            self->refused_s += span_s;
            bool patient = self->refused_s <= self->settings.patience_s;
            bool refused = patient && node->anchor == FAM_ANCHOR_BRIEF_REST;
            node->anchor = refused ? FAM_ANCHOR_NONE : FAM_ANCHOR_FORCED_REST;
            if (refused)
                return;
            lose_confidence(self, node, surprise);
            weight = weigh(self, node, slack_variance, shared);
        }
        self->refused_s = 0;
    }
    node->weighted_surprise = fam_matrix_times(weight, surprise);
    absorb(self, node, weight, shared);
}
