#include "orientation/mahony.h"

fam_status fam_mahony_init(fam_mahony *self, double rate_hz, double proportional_per_s,
                           double integral_per_s2) {
    if (!(proportional_per_s >= 0 && integral_per_s2 >= 0 &&
          isfinite(proportional_per_s + integral_per_s2))) {
        return FAM_BAD_ARGUMENT;
    }
    self->proportional_per_s = proportional_per_s;
    self->integral_per_s2 = integral_per_s2;
    self->orientation = FAM_NO_ROTATION;
    self->gyr_bias_rad_s = (fam_vector){0, 0, 0};
    self->has_heading = false;
    return fam_pace_init(&self->pace, rate_hz);
}

/* The sum of each measured direction crossed with the expected one. */
FAM_INLINE fam_vector direction_error(fam_quaternion q, fam_vector acc, const double *mag) {
    fam_matrix rotation = fam_quaternion_matrix(q);
    fam_vector error = fam_vector_cross(fam_vector_unit(acc), rotation.z);
    if (mag) {
        fam_vector measured = fam_vector_unit(fam_vector_at(mag));
        fam_vector field = fam_matrix_times(rotation, measured);
        fam_vector expected = fam_vector_scaled(rotation.z, field.z);
        fam_vector_add(&expected, rotation.y, sqrt(field.x * field.x + field.y * field.y));
        error = fam_vector_plus(error, fam_vector_cross(measured, expected));
    }
    return error;
}

FAM_INLINE void step(fam_mahony *self, fam_reading reading, const double *mag) {
    fam_quaternion q = self->orientation;
    fam_vector rate = reading.gyr;
    if (reading.has_acc) {
        fam_vector error = direction_error(q, reading.acc, mag);
        fam_vector_add(&self->gyr_bias_rad_s, error, -self->integral_per_s2 * reading.step_s);
        fam_vector_add(&rate, error, self->proportional_per_s);
    }
    fam_vector half_turn =
        fam_vector_scaled(fam_vector_minus(rate, self->gyr_bias_rad_s), reading.step_s / 2);
    self->orientation =
        fam_quaternion_unit(fam_quaternion_plus(q, fam_quaternion_times_vector(q, half_turn)));
}

void fam_mahony_update(fam_mahony *self, const fam_readings *readings, double *quaternions) {
    fam_mahony filter = *self; /* a copy cannot alias the output, so it stays in registers */
    for (size_t index = 0; index < readings->count; index++) {
        fam_reading reading = fam_pace_read(&filter.pace, readings, index);
        const double *mag = fam_mag_at(readings, index);
        if (reading.use == FAM_READING_STEP) {
            step(&filter, reading, filter.has_heading ? mag : NULL);
        } else if (reading.use == FAM_READING_START) {
            filter.orientation = fam_levelled(filter.orientation, reading.acc);
            filter.has_heading = false;
        }
        if (mag && !filter.has_heading && reading.use != FAM_READING_SKIP) {
            filter.orientation = fam_facing_north(filter.orientation, fam_vector_at(mag));
            filter.has_heading = true;
        }
        fam_quaternion_store(filter.orientation, quaternions + 4 * index);
    }
    *self = filter;
}
