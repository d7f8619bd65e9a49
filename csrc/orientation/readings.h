/* What every orientation filter does with its input: which readings count, and what time passed. */
#ifndef FAM_READINGS_H
#define FAM_READINGS_H

#include "common/base.h"
#include "orientation/quaternion.h"

#define FAM_ORIENTATION_MIN_RATE_HZ 1.0
#define FAM_ORIENTATION_MAX_RATE_HZ 100000.0

typedef struct {
    const double *acc;    /* (count, 3), m/s² */
    const double *gyr;    /* (count, 3), rad/s */
    const double *mag;    /* (count, 3) at any scale, or NULL */
    const double *step_s; /* (count) times since the sample before, or NULL if even */
    size_t count;
} fam_readings;

typedef struct {
    double period_s;
    double longest_step_s; /* beyond this the sensor may have turned anywhere */
    double waited_s;       /* since the last sample that was used; infinite before the first */
} fam_pace;

typedef enum { FAM_READING_SKIP, FAM_READING_STEP, FAM_READING_START } fam_reading_use;

typedef struct {
    fam_reading_use use;
    fam_vector acc, gyr;
    bool has_acc;
    double step_s; /* includes the time of samples skipped just before */
} fam_reading;

fam_status fam_pace_init(fam_pace *self, double rate_hz);

/* The shortest rotation that makes a vector point up. */
fam_quaternion fam_levelling_turn(fam_vector up);

/* q turned as little as possible to make acc point up. */
fam_quaternion fam_levelled(fam_quaternion q, fam_vector acc);

/* q turned about the vertical to make mag point north. */
fam_quaternion fam_facing_north(fam_quaternion q, fam_vector mag);

FAM_INLINE bool fam_within(fam_vector v, double limit) {
    return fam_vector_squared(v) <= limit * limit ||
           (fabs(v.x) <= limit && fabs(v.y) <= limit && fabs(v.z) <= limit);
}

/* Neither zero nor NaN, and safe to square and divide by. */
FAM_INLINE bool fam_has_direction(fam_vector v) {
    double squared = fam_vector_squared(v);
    return squared > 1e-100 && squared < 1e100;
}

FAM_INLINE bool fam_is_acc(fam_vector acc) {
    return fam_within(acc, FAM_MAX_ACC_M_S2) && fam_vector_squared(acc) > 1e-100;
}

FAM_INLINE bool fam_is_present(fam_vector acc, fam_vector gyr) {
    return fam_is_acc(acc) && fam_within(gyr, FAM_MAX_GYR_RAD_S);
}

FAM_INLINE fam_readings fam_readings_from(const fam_readings *all, size_t first) {
    return (fam_readings){all->acc + 3 * first, all->gyr + 3 * first,
                          all->mag ? all->mag + 3 * first : NULL,
                          all->step_s ? all->step_s + first : NULL, all->count - first};
}

/* The magnetometer's reading, or NULL if it has none at this sample. */
FAM_INLINE const double *fam_mag_at(const fam_readings *readings, size_t index) {
    if (!readings->mag) {
        return NULL;
    }
    const double *mag = readings->mag + 3 * index;
    return fam_has_direction(fam_vector_at(mag)) ? mag : NULL;
}

FAM_INLINE fam_reading fam_pace_read(fam_pace *self, const fam_readings *readings, size_t index) {
    fam_reading reading;
    reading.acc = fam_vector_at(readings->acc + 3 * index);
    reading.gyr = fam_vector_at(readings->gyr + 3 * index);
    reading.has_acc = fam_is_acc(reading.acc);
    reading.step_s = self->waited_s + (readings->step_s ? readings->step_s[index] : self->period_s);
    reading.use = reading.step_s > self->longest_step_s ? FAM_READING_START : FAM_READING_STEP;

    /* The gyroscope alone can carry a step, unless its zeros are the filler of a lost packet. */
    bool usable = fam_within(reading.gyr, FAM_MAX_GYR_RAD_S) &&
                  (reading.has_acc ||
                   (reading.use == FAM_READING_STEP && fam_vector_squared(reading.gyr) > 0));
    if (usable) {
        self->waited_s = 0;
    } else {
        self->waited_s = reading.step_s;
        reading.use = FAM_READING_SKIP;
    }
    return reading;
}

#endif
