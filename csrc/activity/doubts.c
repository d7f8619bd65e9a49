#include "activity/doubts.h"

#define BLOCK_S 10
/* A worn sensor averages between 1 and 3 g over any second. */
#define WEAK_M_S2 4
#define STRONG_M_S2 60
/* A sprinter's thigh averages less. */
#define SPINNING_RAD_S 9

uint32_t fam_check_units(fam_unit_check *self, const fam_segment_second *second) {
    self->weak_s = (uint8_t)(self->weak_s + (second->mean_m_s2.w < WEAK_M_S2));
    self->strong_s = (uint8_t)(self->strong_s + (second->mean_m_s2.w > STRONG_M_S2));
    self->spinning_s = (uint8_t)(self->spinning_s + (second->turning_rad_s > SPINNING_RAD_S));
    if (++self->seconds < BLOCK_S) {
        return 0;
    }
    uint32_t doubts = (self->weak_s > BLOCK_S / 2 ? FAM_ACC_LOOKS_LIKE_G : 0u) |
                      (self->strong_s > BLOCK_S / 2 ? FAM_ACC_LOOKS_TOO_LARGE : 0u) |
                      (self->spinning_s >= BLOCK_S / 3 ? FAM_GYR_LOOKS_LIKE_DEG_S : 0u);
    *self = (fam_unit_check){0};
    return doubts;
}
