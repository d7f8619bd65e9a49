/* Tilt from an accelerometer, and its fusion with a gyroscope about one axis. */
#ifndef FAM_COMPLEMENTARY_H
#define FAM_COMPLEMENTARY_H

#include <math.h>

#include "common/base.h"

/* The angle of one axis above the horizontal, -90 to 90; NaN for a missing sample. */
double fam_acc_angle_deg(const double acc_m_s2[3], int axis);

typedef struct {
    double gyr_weight, step_deg_per_rad_s;
    double angle_deg; /* NaN before the first sample */
} fam_complementary;

fam_status fam_complementary_init(fam_complementary *self, double rate_hz, double gyr_weight);

/* Starts at the first angle. A missing sample gives NaN and leaves the state as it was. */
double fam_complementary_update(fam_complementary *self, double acc_angle_deg, double gyr_rad_s);

/* The same direction, from -180 to 180. */
static inline double fam_wrap_deg(double angle_deg) {
    return fabs(angle_deg) > 180 ? remainder(angle_deg, 360) : angle_deg;
}

#endif
