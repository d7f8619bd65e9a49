/* The adaptive filter with hindsight, for whole recordings. It works through overlapping windows,
   so its memory does not grow with the recording. */
#ifndef FAM_SMOOTHER_H
#define FAM_SMOOTHER_H

#include "orientation/adaptive.h"

enum {
    FAM_SMOOTHER_WINDOW = 3000, /* intervals: ten minutes */
    FAM_SMOOTHER_KEPT = 2400,   /* the rest only looks ahead, and is done again in the next */
};

typedef struct {
    size_t first, stop; /* samples */
    fam_level_report level;
    fam_kalman_record record; /* the leveller's, and later the compass's */
    bool has_heading;
    fam_vector start, end; /* what hindsight adds, in radians about east, north and up */
} fam_smoother_interval;

/* Working memory, about 15 MB. It needs no initialising. */
typedef struct {
    fam_adaptive filter, resumed;
    fam_smoother_interval intervals[FAM_SMOOTHER_WINDOW];
    size_t count;
    fam_vector mag_offset; /* taken from every reading */
    double yaw_rad;        /* added by hindsight up to the start of the window */
} fam_smoother;

/* Writes w, x, y, z for each sample. Fails if the rate is bad or no sample is usable. */
fam_status fam_smooth(fam_smoother *self, double rate_hz, const fam_readings *readings,
                      double *quaternions);

#endif
