/* What the once-a-second stages read. Lives on the stack, so the state itself has no pointers. */
#ifndef FAM_VIEW_H
#define FAM_VIEW_H

#include "activity/gait.h"
#include "activity/mounting.h"
#include "activity/settings.h"

typedef struct {
    const fam_adaptive_settings *settings;
    const fam_history *history;
    const fam_gait *gait;
    const fam_mounting *mountings; /* by segment */
    uint32_t worn;                 /* the segments that have a sensor */
    uint32_t mounted;              /* those whose up is known */
    bool fallen;                   /* a fall is suspected or confirmed */
    fam_xyz gyr_offset_rad_s;      /* the trunk's; zero until it has been seen at rest */
} fam_view;

/* A segment's angle from upright, in any direction. */
FAM_INLINE double fam_inclination_deg(const fam_view *view, int segment, fam_xyz acc) {
    return fam_angle_deg(acc, view->mountings[segment].up);
}

#endif
