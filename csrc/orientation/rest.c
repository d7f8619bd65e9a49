#include "orientation/rest.h"

static const double STEADY_GYR_RAD_S = 0.02; /* ten times a cheap sensor's noise over an interval */
static const double STEADY_ACC_M_S2 = 0.1;   /* a tilt of 0.6° */
static const double STEADY_FOR_S = 1.1;      /* longer than the pause as a movement reverses */
static const double MEMORY_S = 2;
/* Above this, a steady reading is bias only if it cannot be a turn. */
static const double LARGE_BIAS_RAD_S = 0.7;
/* A steady turn is about the vertical, so the force along its axis is all of gravity. */
static const double LEAST_TURN_FORCE_M_S2 = 0.8 * FAM_GRAVITY_M_S2;
/* A turn about the vertical leaves the level axes alone; a bias seldom spares them by this much. */
static const double VERTICAL_OVER_LEVEL = 5;

bool fam_rest_update(fam_rest *self, fam_vector acc, fam_vector gyr, double duration_s) {
    fam_vector acc_change = fam_vector_minus(acc, self->usual_acc);
    fam_vector gyr_change = fam_vector_minus(gyr, self->usual_gyr);
    bool steady = fam_vector_squared(acc_change) < fam_square(STEADY_ACC_M_S2) &&
                  fam_vector_squared(gyr_change) < fam_square(STEADY_GYR_RAD_S);
    self->steady_s = steady ? self->steady_s + duration_s : 0;
    double share = duration_s / (duration_s + fmin(self->steady_s, MEMORY_S));
    fam_vector_add(&self->usual_acc, acc_change, share);
    fam_vector_add(&self->usual_gyr, gyr_change, share);
    self->gyr_variance +=
        share * ((steady ? fam_vector_squared(gyr_change) : 0) - self->gyr_variance);
    return self->steady_s > STEADY_FOR_S && fam_has_direction(self->usual_acc);
}

bool fam_rest_reads_bias(const fam_rest *self, fam_vector bias_rad_s, double deviation_rad_s) {
    double read_squared = fam_vector_squared(self->usual_gyr);
    if (read_squared > fam_square(LARGE_BIAS_RAD_S)) {
        double along_m_s2 = fam_vector_dot(self->usual_acc, fam_vector_unit(self->usual_gyr));
        return fabs(along_m_s2) < LEAST_TURN_FORCE_M_S2;
    }
    fam_vector up = fam_vector_unit(self->usual_acc);
    fam_vector excess = fam_vector_minus(self->usual_gyr, bias_rad_s);
    double level = sqrt(fam_vector_squared(fam_vector_cross(excess, up)));
    double limit = STEADY_GYR_RAD_S + 1.5 * deviation_rad_s + VERTICAL_OVER_LEVEL * level;
    /* A reading near zero is always believed, which undoes a turn that was taken for bias. */
    return fabs(fam_vector_dot(excess, up)) < limit ||
           read_squared < fam_vector_squared(bias_rad_s) / 4;
}
