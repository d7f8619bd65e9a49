/* How hard the trunk was stopped, and whether it was falling or being lowered. */
#ifndef FAM_IMPACT_H
#define FAM_IMPACT_H

#include "activity/gait.h"

/* Nothing softer than this is looked at. */
#define FAM_KNOCK_M_S2 (1.4 * FAM_GRAVITY_M_S2)

/* The tick of the hardest knock from first up to end, or -1. */
int64_t fam_hardest_knock(const fam_history *history, int64_t first, int64_t end);

/* The speed lost at a knock times the shaking around it. Unlike a peak it survives clipping and
 * low rates, and a tap on the sensor has none. `landed` is the direction in which the trunk came
 * to rest. A half or a third of that if the wearer seems to have been in control. */
double fam_impact_w_kg(const fam_history *history, const fam_gait *gait, int64_t tick,
                       fam_xyz landed);

/* The speed gained in the half second before a tick. */
double fam_drop_m_s(const fam_history *history, int64_t tick);

/* The trunk's direction in the last half second of data, which ended soon after this tick. */
fam_xyz fam_last_seen(const fam_history *history, int64_t tick);

/* Watches for a sensor whose range is too narrow for impacts. */
typedef struct {
    float highest_m_s2;
    int32_t flat_ticks; /* more than one sample can cover */
    bool clipped;       /* at highest_m_s2 */
} fam_range;

void fam_range_init(fam_range *self, double rate_hz);

/* Call after each second is added to the history. */
void fam_range_update(fam_range *self, const fam_history *history);

/* Whether the trunk sensor has been seen to clip well below 2 g. */
bool fam_range_is_narrow(const fam_range *self);

#endif
