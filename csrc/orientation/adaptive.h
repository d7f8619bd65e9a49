/* The recommended filter: a leveller for tilt, then a compass for heading. */
#ifndef FAM_ADAPTIVE_H
#define FAM_ADAPTIVE_H

#include "orientation/compass.h"
#include "orientation/leveller.h"

typedef struct {
    fam_pace pace;
    fam_leveller leveller;
    fam_compass compass;
} fam_adaptive;

fam_status fam_adaptive_init(fam_adaptive *self, double rate_hz);

/* Writes w, x, y, z for each sample. */
void fam_adaptive_update(fam_adaptive *self, const fam_readings *readings, double *quaternions);

fam_vector fam_adaptive_gyr_bias(const fam_adaptive *self);

/* The size of the mean specific force, once there is a mean; standard gravity until then. */
double fam_adaptive_gravity_m_s2(const fam_adaptive *self);

#endif
