/* When a change of posture began and ended, and how far the trunk leant on the way. */
#ifndef FAM_MOVEMENT_H
#define FAM_MOVEMENT_H

#include "activity/view.h"

/* Whether the body is between postures in this slice: neither at rest nor walking steadily. */
bool fam_is_shifting(const fam_view *view, int64_t slice);

/* The first slice of the movement that passes through `slice`, no earlier than `earliest`. */
int64_t fam_movement_start(const fam_view *view, int64_t slice, int64_t earliest);

/* The trunk's greatest tilt over the slices from first to last, or NaN without one. */
double fam_peak_lean_deg(const fam_view *view, int64_t first, int64_t last);

#endif
