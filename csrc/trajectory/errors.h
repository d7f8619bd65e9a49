/* The error state of a limb's Kalman filter, and the algebra on it. */
#ifndef FAM_LIMB_ERRORS_H
#define FAM_LIMB_ERRORS_H

#include "common/base.h"
#include "orientation/quaternion.h"

/* Velocity and attitude are in the earth frame, and the rest in the sensor's. */
enum { FAM_VELOCITY, FAM_ATTITUDE, FAM_GYR_BIAS, FAM_ACC_BIAS, FAM_LEVER, FAM_PARTS };
#define FAM_STATES (3 * FAM_PARTS)

typedef union {
    fam_vector part[FAM_PARTS];
    double state[FAM_STATES];
} fam_errors;

static inline double fam_errors_dot(const fam_errors *a, const fam_errors *b) {
    double sum = 0;
    for (int part = 0; part < FAM_PARTS; part++)
        sum += fam_vector_dot(a->part[part], b->part[part]);
    return sum;
}

static inline void fam_errors_add(fam_errors *sum, const fam_errors *errors, double factor) {
    for (int i = 0; i < FAM_STATES; i++)
        sum->state[i] += factor * errors->state[i];
}

static inline fam_vector fam_transposed_times(fam_matrix m, fam_vector v) {
    fam_vector sum = fam_vector_scaled(m.x, v.x);
    fam_vector_add(&sum, m.y, v.y);
    fam_vector_add(&sum, m.z, v.z);
    return sum;
}

static inline fam_matrix fam_symmetric_inverse(fam_matrix m) {
    fam_matrix inverse = {0};
    fam_matrix cofactors = {fam_vector_cross(m.y, m.z), fam_vector_cross(m.z, m.x),
                            fam_vector_cross(m.x, m.y)};
    fam_matrix_add(&inverse, cofactors, 1 / fam_vector_dot(m.x, cofactors.x));
    return inverse;
}

static inline void fam_row_store(fam_vector v, double *rows, size_t index) {
    rows[3 * index] = v.x, rows[3 * index + 1] = v.y, rows[3 * index + 2] = v.z;
}

static inline fam_vector fam_row_at(const double *rows, size_t index) {
    return fam_vector_at(rows + 3 * index);
}

#endif
