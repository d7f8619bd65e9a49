/* Suspects a fall where an impact leaves the trunk down, then waits for the wearer to get up. */
#ifndef FAM_FALLS_H
#define FAM_FALLS_H

#include "activity/impact.h"
#include "activity/view.h"

typedef enum { FAM_WATCHING, FAM_WAITING, FAM_STILL_DOWN } fam_fall_state;

typedef struct {
    double time_s, power_w_kg, drop_m_s;
    fam_xyz before; /* the trunk's direction, or zero if it was not seen */
} fam_knock;

typedef struct {
    fam_fall_state state;
    fam_knock impact;   /* of the fall being followed */
    fam_knock unjudged; /* one after which the data stopped */
    int32_t up_s, missing_s;
    double rate_share; /* how much of an impact survives the sample rate */
    fam_range range;
} fam_falls;

void fam_falls_init(fam_falls *self, double rate_hz);

/* Call after each second is added to the history. */
void fam_falls_update(fam_falls *self, const fam_view *view, const fam_sink *sink);

#endif
