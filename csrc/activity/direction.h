/* Geometry of single 3-vectors.
 *
 * Sums over the axes are taken in double precision, so that their order, and hence which way
 * round a sensor is worn, leaves no trace in the results. */
#ifndef FAM_DIRECTION_H
#define FAM_DIRECTION_H

#include "activity/quad.h"

typedef struct {
    double x, y, z;
} fam_xyz;

FAM_INLINE fam_xyz fam_axes(const fam_quad *quad) {
    return (fam_xyz){quad->x, quad->y, quad->z};
}

FAM_INLINE double fam_dot(fam_xyz a, fam_xyz b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

FAM_INLINE double fam_length(fam_xyz a) {
    return sqrt(fam_dot(a, a));
}

FAM_INLINE fam_xyz fam_times(fam_xyz a, double factor) {
    return (fam_xyz){a.x * factor, a.y * factor, a.z * factor};
}

/* a + factor * b */
FAM_INLINE fam_xyz fam_plus(fam_xyz a, double factor, fam_xyz b) {
    return (fam_xyz){a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z};
}

FAM_INLINE double fam_distance(fam_xyz a, fam_xyz b) {
    return fam_length(fam_plus(a, -1, b));
}

FAM_INLINE fam_xyz fam_cross(fam_xyz a, fam_xyz b) {
    return (fam_xyz){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/* Zero stays zero, which stands for an unknown direction. */
FAM_INLINE fam_xyz fam_unit(fam_xyz a) {
    double length = fam_length(a);
    return length > 1e-12 ? fam_times(a, 1 / length) : (fam_xyz){0, 0, 0};
}

FAM_INLINE bool fam_is_known(fam_xyz direction) {
    return direction.x != 0 || direction.y != 0 || direction.z != 0;
}

/* The part of a that is square to a unit vector. */
FAM_INLINE fam_xyz fam_across(fam_xyz a, fam_xyz unit) {
    return fam_plus(a, -fam_dot(a, unit), unit);
}

FAM_INLINE double fam_least(double a, double b) {
    return a < b ? a : b;
}

FAM_INLINE double fam_greatest(double a, double b) {
    return a > b ? a : b;
}

/* Within 0.001 degrees of atan2, quicker than libm's, and the same on every platform. */
FAM_INLINE double fam_atan2_deg(double y, double x) {
    double high = fam_greatest(fabs(x), fabs(y));
    double t = high > 0 ? fam_least(fabs(x), fabs(y)) / high : 0, s = t * t;
    /* Abramowitz and Stegun, formula 4.4.47. */
    double series =
        0.9998660 + s * (-0.3302995 + s * (0.1801410 + s * (-0.0851330 + s * 0.0208351)));
    double angle_deg = t * series * FAM_DEG_PER_RAD;
    angle_deg = fabs(y) > fabs(x) ? 90 - angle_deg : angle_deg;
    angle_deg = x < 0 ? 180 - angle_deg : angle_deg;
    return y < 0 ? -angle_deg : angle_deg;
}

FAM_INLINE double fam_angle_deg(fam_xyz a, fam_xyz b) {
    return fam_atan2_deg(fam_length(fam_cross(a, b)), fam_dot(a, b));
}

/* To the nearest 1 / per_unit. Adding and removing 1.5 * 2^52 drops the fraction with no call. */
FAM_INLINE double fam_rounded(double value, double per_unit) {
    return ((value * per_unit + 0x1.8p52) - 0x1.8p52) / per_unit;
}

#endif
