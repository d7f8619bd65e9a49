/* Notices samples that are probably in the wrong units. */
#ifndef FAM_DOUBTS_H
#define FAM_DOUBTS_H

#include "activity/history.h"

/* Bits. Once raised, each stays. */
typedef enum {
    FAM_ACC_LOOKS_LIKE_G = 1,
    FAM_ACC_LOOKS_TOO_LARGE = 2,
    FAM_GYR_LOOKS_LIKE_DEG_S = 4,
    FAM_UP_LOOKS_WRONG = 8,
    FAM_RANGE_LOOKS_NARROW = 16
} fam_doubt;

/* For one sensor, over a block of ten seconds with data. Starts zeroed. */
typedef struct {
    uint8_t seconds, weak_s, strong_s, spinning_s;
} fam_unit_check;

/* Returns the doubts that this second completes. */
uint32_t fam_check_units(fam_unit_check *self, const fam_segment_second *second);

#endif
