/* Reports a trunk that stays bent forward while the wearer stands or walks. */
#ifndef FAM_LEAN_H
#define FAM_LEAN_H

#include "activity/events.h"
#include "activity/settings.h"

/* Starts zeroed. */
typedef struct {
    double bent_s, sum_deg;
    bool reported, has_straightened;
} fam_lean;

/* Call with each epoch and the trunk's tilt in it, which is NaN if unknown. */
void fam_lean_update(fam_lean *self, const fam_adaptive_settings *settings, const fam_event *epoch,
                     double tilt_deg, bool is_signed, const fam_sink *sink);

#endif
