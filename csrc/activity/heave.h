/* Adds up rises and descents in quick succession, to tell a change of seat from a squat. */
#ifndef FAM_HEAVE_H
#define FAM_HEAVE_H

#include "activity/rise.h"

typedef struct {
    fam_activity from; /* sitting or standing */
    int64_t first_slice, last_slice;
    double earlier_m; /* gained before first_slice, which moves on to stay within the trace */
    double greatest_m;
    double stoop_m; /* at the start */
    bool moved;     /* it ends a seat's height from where it began */
} fam_heave;

/* One that is long over. */
#define FAM_NO_HEAVE ((fam_heave){.last_slice = -FAM_KEPT_SLICES})

bool fam_heave_is_over(const fam_heave *self, int64_t slice);

/* Adds a rise, or begins a new heave with it, and returns the posture in which the heave ends. */
fam_activity fam_heave_add(fam_heave *self, const fam_view *view, const fam_heights *heights,
                           fam_rise rise, fam_activity believed, bool was_lying);

#endif
