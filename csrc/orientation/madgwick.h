/* The gradient-descent filter of Madgwick, Harrison and Vaidyanathan (2011). */
#ifndef FAM_MADGWICK_H
#define FAM_MADGWICK_H

#include "orientation/readings.h"

typedef struct {
    fam_pace pace;
    double gain_rad_s;
    /* The orientation is estimate * inverse_norm. Left apart, the next sample's gradient need not
       wait for a square root and a division. */
    fam_quaternion estimate;
    double norm_squared, inverse_norm;
    bool has_heading; /* a field has been seen since the start or the last gap */
} fam_madgwick;

fam_status fam_madgwick_init(fam_madgwick *self, double rate_hz, double gain_rad_s);

/* Writes w, x, y, z for each sample. */
void fam_madgwick_update(fam_madgwick *self, const fam_readings *readings, double *quaternions);

#endif
