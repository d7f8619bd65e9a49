/* For a direction d in the earth frame that the sensor measures as s, half the published gradient
   J'f equals q (1 - d.f) + d q s, where f = q* d q - s. That form needs no Jacobian. Both gradients
   below are scaled by |q|^3, which their normalisation removes.

   The published gradient depends on the choice of earth frame, so the state is kept in the
   paper's north-west-up and only the output is turned to east-north-up. */
#include "orientation/madgwick.h"

/* A gradient this small is rounding error, and has no direction to follow. */
static const double FLAT_SQUARED = 1e-26;
static const double ROOT_HALF = 0.70710678118654752440;

fam_status fam_madgwick_init(fam_madgwick *self, double rate_hz, double gain_rad_s) {
    if (!(gain_rad_s >= 0 && isfinite(gain_rad_s))) {
        return FAM_BAD_ARGUMENT;
    }
    self->gain_rad_s = gain_rad_s;
    self->estimate = (fam_quaternion){ROOT_HALF, 0, 0, -ROOT_HALF};
    self->inverse_norm = 1;
    return fam_pace_init(&self->pace, rate_hz);
}

FAM_INLINE fam_quaternion up_times(fam_quaternion q) {
    return (fam_quaternion){-q.z, -q.y, q.x, q.w};
}

FAM_INLINE fam_quaternion north_times(fam_quaternion q) {
    return (fam_quaternion){-q.x, q.w, -q.z, q.y};
}

FAM_INLINE fam_quaternion gravity_gradient(fam_quaternion q, fam_vector acc) {
    double upright = q.w * q.w + q.z * q.z, tilted = q.x * q.x + q.y * q.y;
    double radial = (acc.z + 2) * tilted + acc.z * upright;
    fam_quaternion pull = up_times(fam_quaternion_times_vector(q, acc));
    return fam_quaternion_plus(fam_quaternion_scaled(q, radial),
                               fam_quaternion_scaled(pull, upright + tilted));
}

/* The reference field is the measured one, turned about the vertical to point north. */
FAM_INLINE fam_quaternion field_gradient(fam_quaternion q, double inverse_norm, fam_vector mag) {
    double norm_squared = fam_quaternion_squared(q), inverse = inverse_norm * inverse_norm;
    fam_quaternion turned = fam_quaternion_times_vector(q, mag);
    fam_vector field = fam_vector_scaled(
        (fam_vector){(turned.x * q.w - turned.w * q.x) + (turned.z * q.y - turned.y * q.z),
                     (turned.y * q.w - turned.w * q.y) + (turned.x * q.z - turned.z * q.x),
                     (turned.z * q.w - turned.w * q.z) + (turned.y * q.x - turned.x * q.y)},
        inverse);
    double north = sqrt(field.x * field.x + field.y * field.y), up = field.z;

    /* d.(q* d q) falls short of 1 by twice the squared part of q's vector that lies across d. */
    double along = north * q.x + up * q.z;
    double across = (q.x * q.x + q.y * q.y + q.z * q.z) - along * along;
    double radial = 2 * across + norm_squared * (north * mag.x + up * mag.z);
    fam_quaternion pull =
        fam_quaternion_plus(fam_quaternion_scaled(north_times(turned), north * norm_squared),
                            fam_quaternion_scaled(up_times(turned), up * norm_squared));
    return fam_quaternion_plus(fam_quaternion_scaled(q, radial), pull);
}

FAM_INLINE void step(fam_madgwick *self, fam_reading reading, const double *mag) {
    fam_quaternion q = self->estimate;
    fam_vector half_turn = fam_vector_scaled(reading.gyr, reading.step_s / 2);
    fam_quaternion next = fam_quaternion_scaled(
        fam_quaternion_plus(q, fam_quaternion_times_vector(q, half_turn)), self->inverse_norm);
    if (reading.has_acc) {
        fam_quaternion gradient = gravity_gradient(q, fam_vector_unit(reading.acc));
        if (mag) {
            fam_vector direction = fam_vector_unit(fam_vector_at(mag));
            gradient =
                fam_quaternion_plus(gradient, field_gradient(q, self->inverse_norm, direction));
        }
        double squared = fam_quaternion_squared(gradient);
        if (squared > FLAT_SQUARED) {
            /* The root and the quotient overlap, where dividing by the root would wait for it. */
            gradient =
                fam_quaternion_scaled(gradient, -self->gain_rad_s * reading.step_s / squared);
            next = fam_quaternion_plus(next, fam_quaternion_scaled(gradient, sqrt(squared)));
        }
    }
    double norm_squared = fam_quaternion_squared(next);
    if (norm_squared > FLAT_SQUARED) {
        self->estimate = next;
        self->inverse_norm = sqrt(norm_squared) * (1 / norm_squared);
    }
}

FAM_INLINE fam_quaternion east_north_up(const fam_madgwick *self) {
    return fam_quaternion_scaled(fam_quaternion_headed(self->estimate, 1, 1),
                                 ROOT_HALF * self->inverse_norm);
}

void fam_madgwick_update(fam_madgwick *self, const fam_readings *readings, double *quaternions) {
    fam_madgwick filter = *self; /* copies cannot alias the output, so they stay in registers */
    fam_readings input = *readings;
    for (size_t index = 0; index < input.count; index++) {
        fam_reading reading = fam_pace_read(&filter.pace, &input, index);
        const double *mag = fam_mag_at(&input, index);
        if (reading.use == FAM_READING_STEP) {
            step(&filter, reading, mag);
        } else if (reading.use == FAM_READING_START) {
            fam_quaternion q = fam_aligned(east_north_up(&filter), reading.acc, mag);
            filter.estimate = fam_quaternion_headed(q, ROOT_HALF, -ROOT_HALF);
            filter.inverse_norm = 1;
        }
        fam_quaternion_store(east_north_up(&filter), quaternions + 4 * index);
    }
    *self = filter;
}
