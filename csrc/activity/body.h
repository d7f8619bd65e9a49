/* Samples in the wearer's own axes, as the published methods take them. */
#ifndef FAM_BODY_H
#define FAM_BODY_H

#include "activity/events.h"

typedef enum { FAM_TRUNK, FAM_LEFT_THIGH, FAM_RIGHT_THIGH } fam_segment;

/* Right-handed axes of a segment when the wearer stands. */
typedef enum { FAM_FORWARD, FAM_LEFT, FAM_UP } fam_body_axis;

typedef struct {
    bool present; /* false if the sensor is not worn, this sample is missing, or up is unknown */
    bool has_gyr;
    bool knows_forward; /* if false, the two level axes have an arbitrary heading */
    double acc_m_s2[3];
    double gyr_rad_s[3];
} fam_body_sample;

typedef struct {
    fam_body_sample segments[FAM_MAX_SENSORS]; /* by fam_segment */
} fam_body_frame;

#endif
