/* Yang and Hsu's sign of a fall (suspected) and possible fall (confirmed). */
#ifndef FAM_YANG_HSU_FALL_H
#define FAM_YANG_HSU_FALL_H

#include "activity/published/yang_hsu_rules.h"

typedef struct {
    double impact_s;
    int32_t still_blocks, upright_blocks;
    bool is_down, is_confirmed;
} fam_yang_hsu_fall;

/* What the fall rules read of one half second. */
typedef struct {
    double start_s; /* of the history's first point */
    double tilt_deg;
    bool knows_forward, moves;
} fam_yang_hsu_block;

/* Takes each half second that has data. Gives true for a new sign of a fall. */
bool fam_yang_hsu_fall_update(fam_yang_hsu_fall *self, const fam_yang_hsu_settings *limits,
                              const fam_points acc, fam_yang_hsu_block block, const fam_sink *sink);

#endif
