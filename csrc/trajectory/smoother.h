/* A limb's velocity, with every rest correcting the drift both before and after it.
 *
 * The Bryson-Frazier form of the Kalman smoother, which stores and inverts no covariance. It works
 * through overlapping windows, so its memory does not grow with the recording. */
#ifndef FAM_LIMB_SMOOTHER_H
#define FAM_LIMB_SMOOTHER_H

#include "trajectory/strapdown.h"

/* About 100 s of nodes, of which the last 13 s only look ahead. */
#define FAM_WINDOW_NODES 4096
#define FAM_LOOK_AHEAD_NODES 512

typedef struct {
    fam_node nodes[FAM_WINDOW_NODES];
} fam_limb_workspace;

/* Needs two samples or more. Leaves the filter at the last sample. */
void fam_limb_smooth(fam_strapdown *filter, const fam_limb_samples *samples,
                     fam_limb_workspace *workspace);

#endif
