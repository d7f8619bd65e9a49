/* Names the activity of one second, from its posture and the steps around it. */
#ifndef FAM_LABEL_H
#define FAM_LABEL_H

#include "activity/view.h"

typedef struct {
    fam_activity activity;
    double step_frequency_hz; /* NaN unless stepping */
    bool counts_steps;
} fam_label;

/* posture is what fam_posture says of the middle of the second. */
fam_label fam_label_second(const fam_view *view, int64_t second, fam_activity posture);

/* Whether a second is such plain walking that the mounting can be learnt from it. */
bool fam_is_steady_walk(const fam_view *view, int64_t second);

#endif
