/* Finds the trunk going up or down by a chair's height: the only sign, with no thigh sensor,
 * that the wearer has stood up or sat down. */
#ifndef FAM_RISE_H
#define FAM_RISE_H

#include "activity/view.h"

/* How far it reads on either side of a slice. */
#define FAM_RISE_REACH_SLICES 11

/* The height gained (or lost, if negative) by a movement that is fastest at this slice, or 0.
 * One change of posture may hold several: a small dip, say, and then the rise. */
double fam_rise_m(const fam_view *view, int64_t slice);

#endif
