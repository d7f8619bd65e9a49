/* Yang and Hsu's sign of a fall (suspected) and possible fall (confirmed). */
#ifndef FAM_YANG_HSU_FALL_H
#define FAM_YANG_HSU_FALL_H

#include "activity/published/yang_hsu_rules.h"

typedef struct {
    double impact_s;
    int32_t still_blocks, upright_blocks;
    bool is_down, is_confirmed;
} fam_yang_hsu_fall;

/* Takes each half second that has data, with the time of the history's first point. Gives true
 * for a new sign of a fall. */
bool fam_yang_hsu_fall_update(fam_yang_hsu_fall *self, const fam_yang_hsu_settings *limits,
                              const fam_points acc, double start_s, bool knows_forward, bool moves,
                              const fam_sink *sink);

#endif
