/* Follows the posture from slice to slice, and reports each change as one transition.
 *
 * A change opens when a new pose has lasted, and closes when the body settles, so that passing
 * through sitting on the way to lying down is a single stand_to_lie. */
#ifndef FAM_POSTURE_H
#define FAM_POSTURE_H

#include "activity/rise.h"
#include "activity/seat.h"

/* Postures are decided this far behind the newest slice. */
#define FAM_POSTURE_LAG_SLICES FAM_RISE_REACH_SLICES

typedef struct {
    bool open;
    bool repeated; /* it follows another change with no rest between */
    fam_activity from;
    int64_t first_slice, reached_slice, last_slice;
} fam_change;

typedef struct {
    fam_activity posture;   /* the last one reached */
    fam_activity candidate; /* the last pose seen, which may not have lasted yet */
    int64_t candidate_slice;
    int64_t free_slice; /* the first after the last transition */

    fam_change change;
    fam_seat seat;
    uint8_t labels[FAM_KEPT_SLICES]; /* each a fam_activity: a posture or a transition */
} fam_posture;

void fam_posture_init(fam_posture *self);
void fam_posture_update(fam_posture *self, const fam_view *view, int64_t slice,
                        const fam_sink *sink);

/* Takes the caller's word for the present posture, with no transition. */
void fam_posture_assume(fam_posture *self, fam_activity posture);

FAM_INLINE fam_activity fam_posture_label(const fam_posture *self, int64_t slice) {
    return (fam_activity)self->labels[(uint64_t)slice % FAM_KEPT_SLICES];
}

#endif
