/* Reports a trunk that stays bent forward while the wearer stands or walks. */
#ifndef FAM_LEAN_H
#define FAM_LEAN_H

#include "activity/events.h"
#include "activity/settings.h"

/* Starts zeroed. */
typedef struct {
    double bent_s, sum_deg;
    bool reported;
} fam_lean;

/* Call with each epoch's values; tilt_deg is NaN if the forward tilt is unknown. */
void fam_lean_update(fam_lean *self, const fam_adaptive_settings *settings, double time_s,
                     fam_activity activity, double tilt_deg, const fam_sink *sink);

#endif
