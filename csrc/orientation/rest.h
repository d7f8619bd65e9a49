/* Finds the stretches in which a sensor does not turn, so that its gyroscope reads only bias. */
#ifndef FAM_REST_H
#define FAM_REST_H

#include "orientation/readings.h"

typedef struct {
    fam_vector usual_acc, usual_gyr;
    double gyr_variance; /* of the intervals' means, (rad/s)²: sway, and a little noise */
    double steady_s;
} fam_rest;

/* Takes the means of one interval; true if the readings have been steady for long enough. */
bool fam_rest_update(fam_rest *self, fam_vector acc, fam_vector gyr, double duration_s);

/* Steady readings may also be a steady turn about the vertical. True if bias is the likelier cause,
   given the bias learnt so far and its standard deviation about the vertical. */
bool fam_rest_reads_bias(const fam_rest *self, fam_vector bias_rad_s, double deviation_rad_s);

#endif
