/* Tells cycling from sitting: a raised thigh that swings in a steady rhythm. */
#ifndef FAM_PEDALLING_H
#define FAM_PEDALLING_H

#include "activity/view.h"

/* Reads from two seconds before `second` to two after it. */
bool fam_is_pedalling(const fam_view *view, int64_t second);

/* A thigh on a pedal moves smoothly; one that walks is jolted at every heel strike. */
bool fam_swings_smoothly(const fam_history *history, int64_t second, int thigh);

#endif
