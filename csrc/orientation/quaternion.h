/* Vectors, rotation matrices and quaternions, passed by value so that they stay in registers. */
#ifndef FAM_QUATERNION_H
#define FAM_QUATERNION_H

#include <math.h>

#include "common/cpu.h"

typedef struct {
    double x, y, z;
} fam_vector;

/* Rows. In a rotation they are east, north and up in the sensor's axes. */
typedef struct {
    fam_vector x, y, z;
} fam_matrix;

typedef struct {
    double w, x, y, z;
} fam_quaternion;

#define FAM_NO_ROTATION ((fam_quaternion){1, 0, 0, 0})

FAM_INLINE double fam_square(double value) {
    return value * value;
}

FAM_INLINE fam_vector fam_vector_at(const double *values) {
    return (fam_vector){values[0], values[1], values[2]};
}

FAM_INLINE fam_vector fam_vector_plus(fam_vector a, fam_vector b) {
    return (fam_vector){a.x + b.x, a.y + b.y, a.z + b.z};
}

FAM_INLINE fam_vector fam_vector_minus(fam_vector a, fam_vector b) {
    return (fam_vector){a.x - b.x, a.y - b.y, a.z - b.z};
}

FAM_INLINE fam_vector fam_vector_scaled(fam_vector v, double factor) {
    return (fam_vector){v.x * factor, v.y * factor, v.z * factor};
}

FAM_INLINE void fam_vector_add(fam_vector *sum, fam_vector v, double factor) {
    *sum = fam_vector_plus(*sum, fam_vector_scaled(v, factor));
}

FAM_INLINE double fam_vector_dot(fam_vector a, fam_vector b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

FAM_INLINE double fam_vector_squared(fam_vector v) {
    return fam_vector_dot(v, v);
}

FAM_INLINE fam_vector fam_vector_cross(fam_vector a, fam_vector b) {
    return (fam_vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

FAM_INLINE fam_vector fam_vector_unit(fam_vector v) {
    return fam_vector_scaled(v, 1 / sqrt(fam_vector_squared(v)));
}

FAM_INLINE fam_vector fam_matrix_times(fam_matrix m, fam_vector v) {
    return (fam_vector){fam_vector_dot(m.x, v), fam_vector_dot(m.y, v), fam_vector_dot(m.z, v)};
}

FAM_INLINE fam_matrix fam_matrix_transposed(fam_matrix m) {
    return (fam_matrix){{m.x.x, m.y.x, m.z.x}, {m.x.y, m.y.y, m.z.y}, {m.x.z, m.y.z, m.z.z}};
}

FAM_INLINE void fam_matrix_add(fam_matrix *sum, fam_matrix m, double factor) {
    fam_vector_add(&sum->x, m.x, factor);
    fam_vector_add(&sum->y, m.y, factor);
    fam_vector_add(&sum->z, m.z, factor);
}

FAM_INLINE fam_quaternion fam_quaternion_times(fam_quaternion a, fam_quaternion b) {
    return (fam_quaternion){(a.w * b.w - a.x * b.x) - (a.y * b.y + a.z * b.z),
                            (a.w * b.x + a.x * b.w) + (a.y * b.z - a.z * b.y),
                            (a.w * b.y + a.y * b.w) + (a.z * b.x - a.x * b.z),
                            (a.w * b.z + a.z * b.w) + (a.x * b.y - a.y * b.x)};
}

/* q (0, v) */
FAM_INLINE fam_quaternion fam_quaternion_times_vector(fam_quaternion q, fam_vector v) {
    return (fam_quaternion){-(q.x * v.x + q.y * v.y + q.z * v.z), q.w * v.x + q.y * v.z - q.z * v.y,
                            q.w * v.y + q.z * v.x - q.x * v.z, q.w * v.z + q.x * v.y - q.y * v.x};
}

FAM_INLINE fam_quaternion fam_quaternion_plus(fam_quaternion a, fam_quaternion b) {
    return (fam_quaternion){a.w + b.w, a.x + b.x, a.y + b.y, a.z + b.z};
}

FAM_INLINE fam_quaternion fam_quaternion_scaled(fam_quaternion q, double factor) {
    return (fam_quaternion){q.w * factor, q.x * factor, q.y * factor, q.z * factor};
}

FAM_INLINE double fam_quaternion_squared(fam_quaternion q) {
    return (q.w * q.w + q.z * q.z) + (q.x * q.x + q.y * q.y);
}

FAM_INLINE fam_quaternion fam_quaternion_unit(fam_quaternion q) {
    return fam_quaternion_scaled(q, 1 / sqrt(fam_quaternion_squared(q)));
}

/* The rotation by |turn| radians about turn. */
FAM_INLINE fam_quaternion fam_quaternion_of_turn(fam_vector turn) {
    double s = fam_vector_squared(turn), w, factor;
    if (s < 0.04) { /* these series are good to 3e-13 */
        w = (1 - s * (1.0 / 8)) + (s * s) * (1.0 / 384 - s * (1.0 / 46080));
        factor = (0.5 - s * (1.0 / 48)) + (s * s) * (1.0 / 3840 - s * (1.0 / 645120));
    } else {
        double angle = sqrt(s);
        w = cos(angle / 2);
        factor = sin(angle / 2) / angle;
    }
    return (fam_quaternion){w, factor * turn.x, factor * turn.y, factor * turn.z};
}

/* Turns q about the vertical, by the quaternion (w, 0, 0, z). */
FAM_INLINE fam_quaternion fam_quaternion_headed(fam_quaternion q, double w, double z) {
    return (fam_quaternion){w * q.w - z * q.z, w * q.x - z * q.y, w * q.y + z * q.x,
                            w * q.z + z * q.w};
}

FAM_INLINE fam_matrix fam_quaternion_matrix(fam_quaternion q) {
    double x2 = q.x + q.x, y2 = q.y + q.y, z2 = q.z + q.z;
    double xx = q.x * x2, yy = q.y * y2, zz = q.z * z2;
    double xy = q.x * y2, xz = q.x * z2, yz = q.y * z2;
    double wx = q.w * x2, wy = q.w * y2, wz = q.w * z2;
    return (fam_matrix){{1 - yy - zz, xy - wz, xz + wy},
                        {xy + wz, 1 - xx - zz, yz - wx},
                        {xz - wy, yz + wx, 1 - xx - yy}};
}

FAM_INLINE fam_vector fam_quaternion_rotate(fam_quaternion q, fam_vector v) {
    return fam_matrix_times(fam_quaternion_matrix(q), v);
}

FAM_INLINE fam_quaternion fam_quaternion_at(const double *values) {
    return (fam_quaternion){values[0], values[1], values[2], values[3]};
}

FAM_INLINE void fam_quaternion_store(fam_quaternion q, double *out) {
    out[0] = q.w;
    out[1] = q.x;
    out[2] = q.y;
    out[3] = q.z;
}

#endif
