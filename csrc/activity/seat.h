/* Whether an upright trunk is sitting or standing, when no thigh can tell. */
#ifndef FAM_SEAT_H
#define FAM_SEAT_H

#include "activity/heave.h"

typedef struct {
    fam_activity posture; /* the belief: sitting or standing */
    bool worn;            /* the sensor has rested or walked, so it is no longer being put on */
    int32_t resting_slices, still_slices, reclined_slices;
    int64_t lying_slice; /* the last */
    fam_heave heave;
    fam_heights heights;
} fam_seat;

typedef enum {
    FAM_NO_NEWS,
    FAM_MOVED,         /* the wearer has just risen or sat down, whatever was believed before */
    FAM_ROSE_UNSEATED, /* it rose although it was believed to stand */
    FAM_CORRECTED      /* the belief was wrong, and no movement marks the change */
} fam_seat_news;

void fam_seat_init(fam_seat *self);

/* Call one of these three for each slice: a lone trunk is upright, the wearer lies, or the
 * posture is known some other way. */
fam_seat_news fam_seat_update(fam_seat *self, const fam_view *view, int64_t slice);
void fam_seat_lie(fam_seat *self, const fam_view *view, int64_t slice);
void fam_seat_assume(fam_seat *self, fam_activity posture);

#endif
