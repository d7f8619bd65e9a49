/* Which way round one sensor is worn: given, calibrated, or learnt from what the wearer does. */
#ifndef FAM_MOUNTING_H
#define FAM_MOUNTING_H

#include "activity/history.h"

/* Directions are unit vectors in the sensor's axes, or zero while unknown. */
typedef struct {
    fam_xyz up, forward;        /* when the wearer stands; square to each other */
    fam_xyz first_up;           /* as first known; the published methods calibrate from there */
    fam_xyz given_up, vertical; /* vertical is set by a calibration against a wall */
    fam_xyz forward_evidence;   /* a sum that points forward, or the given axis */
    fam_xyz rival_up;           /* from walking that disagrees with up */
    double walking_s, rival_s;
    bool forward_is_given, calibrated;
    bool contradicted; /* the wearer last walked with the given up pointing elsewhere */
} fam_mounting;

void fam_mounting_init(fam_mounting *self, fam_xyz up, fam_xyz forward);

/* Sets what is already known, as if it had been learnt from walking_s of walking. */
void fam_mounting_restore(fam_mounting *self, fam_xyz up, fam_xyz forward, double walking_s);

void fam_mounting_calibrate(fam_mounting *self, fam_xyz acc, bool against_wall);

/* Learns from one second of steady walking. */
void fam_mounting_learn_walking(fam_mounting *self, const fam_history *history, int64_t second,
                                fam_segment segment);

/* Learns from one second of sitting still, in which a thigh's front faces up. */
void fam_mounting_learn_sitting(fam_mounting *self, fam_xyz thigh_acc);

/* One sample in the wearer's axes as they were first known. gyr may be NULL. */
fam_body_sample fam_mounting_to_body(const fam_mounting *self, const double *acc,
                                     const double *gyr);

/* From upright, in the sagittal plane. With no sign until forward is known, and NaN until up is. */
double fam_mounting_tilt_deg(const fam_mounting *self, fam_segment segment, fam_xyz acc);

#endif
