/* The explicit complementary filter of Mahony, Hamel and Pflimlin (2008). */
#ifndef FAM_MAHONY_H
#define FAM_MAHONY_H

#include "orientation/readings.h"

typedef struct {
    fam_pace pace;
    double proportional_per_s, integral_per_s2;
    fam_quaternion orientation;
    fam_vector gyr_bias_rad_s;
    bool has_heading; /* a field has been seen since the start or the last gap */
} fam_mahony;

fam_status fam_mahony_init(fam_mahony *self, double rate_hz, double proportional_per_s,
                           double integral_per_s2);

/* Writes w, x, y, z for each sample. */
void fam_mahony_update(fam_mahony *self, const fam_readings *readings, double *quaternions);

#endif
