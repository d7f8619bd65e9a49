#include "orientation/adaptive.h"

static const double SETTLED_S = 3;

fam_status fam_adaptive_init(fam_adaptive *self, double rate_hz) {
    fam_leveller_init(&self->leveller);
    fam_compass_init(&self->compass);
    return fam_pace_init(&self->pace, rate_hz);
}

static void end_interval(fam_adaptive *self) {
    fam_compass_correct(&self->compass, fam_leveller_correct(&self->leveller, NULL), NULL);
}

static void start(fam_adaptive *self, fam_reading reading, const double *mag) {
    end_interval(self);
    fam_leveller_start(&self->leveller, reading.acc, 0);
    if (mag) {
        fam_matrix rotation = fam_quaternion_matrix(self->leveller.orientation);
        fam_compass_step(&self->compass, rotation, reading.gyr, fam_vector_at(mag));
    }
}

void fam_adaptive_update(fam_adaptive *self, const fam_readings *readings, double *quaternions) {
    for (size_t index = 0; index < readings->count; index++) {
        fam_reading reading = fam_pace_read(&self->pace, readings, index);
        const double *mag = fam_mag_at(readings, index);
        if (reading.use == FAM_READING_STEP) {
            fam_matrix rotation = fam_leveller_step(&self->leveller, reading, self->pace.period_s);
            if (mag) {
                fam_compass_step(&self->compass, rotation, reading.gyr, fam_vector_at(mag));
            }
            if (fam_leveller_is_due(&self->leveller)) {
                end_interval(self);
            }
        } else if (reading.use == FAM_READING_START) {
            start(self, reading, mag);
        }
        fam_quaternion_store(fam_quaternion_headed(self->leveller.orientation, self->compass.turn_w,
                                                   self->compass.turn_z),
                             quaternions + 4 * index);
    }
}

fam_vector fam_adaptive_gyr_bias(const fam_adaptive *self) {
    return fam_vector_at(self->leveller.kalman.state + FAM_LEVEL_GYR_BIAS);
}

double fam_adaptive_gravity_m_s2(const fam_adaptive *self) {
    return self->leveller.age_s > SETTLED_S ? sqrt(fam_vector_squared(self->leveller.usual_force))
                                            : FAM_GRAVITY_M_S2;
}
