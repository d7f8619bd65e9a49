/* Suspects a fall where an impact leaves the trunk down, then waits to see if the wearer gets up.
 */
#ifndef FAM_FALLS_H
#define FAM_FALLS_H

#include "activity/view.h"

typedef enum { FAM_WATCHING, FAM_WAITING, FAM_STILL_DOWN } fam_fall_state;

typedef struct {
    fam_fall_state state;
    double impact_s;
    fam_xyz upright; /* the trunk before the fall, which stands in for an unknown mounting */
    int32_t up_s, missing_s;
    double rate_share; /* how much of an impact survives the sample rate */
    float highest_m_s2;
    int32_t clipped_s; /* seconds that have reached highest_m_s2 exactly */
} fam_falls;

void fam_falls_init(fam_falls *self, double rate_hz);

/* Call after each second is added to the history. */
void fam_falls_update(fam_falls *self, const fam_view *view, const fam_sink *sink);

/* Whether the trunk sensor has been seen to clip well below 2 g. */
bool fam_falls_range_is_narrow(const fam_falls *self);

#endif
