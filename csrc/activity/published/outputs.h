/* The events of the published methods, rounded so that no C library's last digits show. */
#ifndef FAM_PUBLISHED_OUTPUTS_H
#define FAM_PUBLISHED_OUTPUTS_H

#include <math.h>

#include "activity/direction.h"
#include "activity/events.h"

/* With no step frequency and no tilt. */
static inline fam_event fam_published_epoch(int64_t second, fam_activity activity) {
    return (fam_event){.type = FAM_EPOCH,
                       .code = (int32_t)activity,
                       .time_s = (double)second,
                       .epoch = {NAN, 0, {NAN, NAN, NAN}}};
}

static inline fam_event fam_published_transition(fam_transition_kind kind, double start_s,
                                                 double end_s, double peak_lean_deg) {
    return (fam_event){.type = FAM_TRANSITION,
                       .code = (int32_t)kind,
                       .time_s = fam_rounded(start_s, 1000),
                       .values = {fam_rounded(end_s, 1000), fam_rounded(peak_lean_deg, 100)}};
}

#endif
