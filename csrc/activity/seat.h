/* Whether an upright trunk is sitting or standing, when no thigh can tell. */
#ifndef FAM_SEAT_H
#define FAM_SEAT_H

#include "activity/view.h"

typedef struct {
    fam_activity posture; /* the belief: sitting or standing */
    int64_t risen_slice;  /* of the last rise or descent */
    double risen_m;
    int32_t still_slices, reclined_slices;
} fam_seat;

typedef enum {
    FAM_NO_NEWS,
    FAM_MOVED,    /* the wearer has just risen or sat down, whatever was believed before */
    FAM_CORRECTED /* the belief was wrong, and no movement marks the change */
} fam_seat_news;

void fam_seat_init(fam_seat *self);

/* Weighs the evidence at one slice. Call for each slice in which the trunk is not lying. */
fam_seat_news fam_seat_update(fam_seat *self, const fam_view *view, int64_t slice);

#endif
