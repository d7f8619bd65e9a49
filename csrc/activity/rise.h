/* Finds the trunk rising or descending by about the height of a seat. */
#ifndef FAM_RISE_H
#define FAM_RISE_H

#include "activity/height.h"
#include "activity/view.h"

/* How much must be known of what follows a slice. */
#define FAM_RISE_REACH_SLICES 11

/* A movement in one direction. One change of posture may hold several: a dip, say, then a rise. */
typedef struct {
    int64_t first_slice, fastest_slice, last_slice;
    double height_m; /* negative for a descent, and 0 if there is no movement */
} fam_rise;

/* The movement that is fastest at this slice. */
fam_rise fam_rise_at(const fam_view *view, fam_heights *heights, int64_t slice);

/* How far the trunk has stayed lowered by bending forward, over the second up to a slice. */
double fam_stoop_m(const fam_view *view, int64_t last);

#endif
