/* Finds foot strikes, and which of them belong to a walk. Needs no mounting.
 *
 * Every step lifts and drops the whole body, so the magnitude of acceleration peaks once a step
 * on the trunk and on a thigh alike. A peak counts once it is one of a run of like peaks. */
#ifndef FAM_GAIT_H
#define FAM_GAIT_H

#include "activity/history.h"

#define FAM_KEPT_STRIKES 64
#define FAM_SMOOTHING_TICKS 9

typedef struct {
    double time_s;
    float size_m_s2; /* the rise from the valley before */
    bool in_walk;
    bool steady; /* one of several strikes with an even rhythm: enough to overrule a posture */
} fam_strike;

typedef struct {
    float recent_m_s2[FAM_SMOOTHING_TICKS + 1]; /* the end of the second before */
    float valley_m_s2, peak_m_s2, usual_size_m_s2;
    double peak_tick;
    bool rising;
    int32_t run; /* strikes since the last pause */
    int64_t count;
    fam_strike strikes[FAM_KEPT_STRIKES];
} fam_gait;

/* What the strikes within a span of time amount to. */
typedef struct {
    int walking, steady;
    double first_s, last_s, size_m_s2; /* of those in a walk */
} fam_strides;

/* Starts zeroed. Call after each second is added to the history. */
void fam_gait_update(fam_gait *self, const fam_history *history, double least_size_m_s2);

fam_strides fam_gait_between(const fam_gait *self, double from_s, double to_s);

FAM_INLINE const fam_strike *fam_strike_at(const fam_gait *self, int64_t number) {
    return &self->strikes[(uint64_t)number % FAM_KEPT_STRIKES];
}

#endif
