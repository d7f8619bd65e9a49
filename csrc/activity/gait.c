#include "activity/gait.h"

#include <string.h>

#define KEPT (FAM_SMOOTHING_TICKS + 1)
/* The body's upward push peaks about this long after the heel lands. */
#define PEAK_DELAY_S 0.06
/* A sprinter's step, and the longest pause within a slow walk. */
#define SHORTEST_STEP_S 0.24
#define LONGEST_STEP_S 1.6
#define WALK_STRIKES 4
#define STEADY_STRIKES 5
#define STEADY_M_S2 0.8
/* Strikes of one foot that differ by this factor are not a steady walk. */
#define UNLIKE 2.5f
#define COS_TRUNK_SWAY 0.98 /* 11 degrees */
#define COS_THIGH_SWAY 0.9  /* 26 degrees */
/* Ripples this much smaller than the steps around them are part of those steps. */
#define RIPPLE_SHARE 0.12f

FAM_INLINE fam_strike *from_last(fam_gait *self, int back) {
    return &self->strikes[(uint64_t)(self->count - 1 - back) % FAM_KEPT_STRIKES];
}

/* Strides are compared, not steps, because a limp makes alternate steps unlike. */
static bool is_steady(fam_gait *self) {
    double shortest_s = INFINITY, longest_s = 0, size_m_s2 = 0;
    for (int back = 0; back + 2 < STEADY_STRIKES; back++) {
        const fam_strike *later = from_last(self, back), *earlier = from_last(self, back + 2);
        shortest_s = fam_least(shortest_s, later->time_s - earlier->time_s);
        longest_s = fam_greatest(longest_s, later->time_s - earlier->time_s);
        size_m_s2 += from_last(self, back + 1)->size_m_s2;
        if (later->size_m_s2 > UNLIKE * earlier->size_m_s2 ||
            earlier->size_m_s2 > UNLIKE * later->size_m_s2) {
            return false;
        }
    }
    return longest_s < 1.25 * shortest_s && size_m_s2 > STEADY_M_S2 * (STEADY_STRIKES - 2);
}

/* Lying down or getting up jolts the body too, but turns it as well. */
static bool keeps_posture(fam_gait *self, const fam_history *history) {
    int64_t newest = history->seconds * FAM_SLICES_PER_S - 1;
    int64_t first = (int64_t)(from_last(self, STEADY_STRIKES - 1)->time_s * FAM_SLICES_PER_S);
    int64_t last = (int64_t)(from_last(self, 0)->time_s * FAM_SLICES_PER_S) + 1;
    last = last < newest ? last : newest;
    uint32_t present = fam_present_over(history, first, last);
    int segment = present & FAM_TRUNK_BIT          ? FAM_TRUNK
                  : present & 1u << FAM_LEFT_THIGH ? FAM_LEFT_THIGH
                                                   : FAM_RIGHT_THIGH;
    fam_xyz before = fam_mean_acc(history, first, first + 4, segment);
    fam_xyz after = fam_mean_acc(history, last - 4, last, segment);
    double least_cos = segment == FAM_TRUNK ? COS_TRUNK_SWAY : COS_THIGH_SWAY;
    return present && fam_dot(before, after) >
                          least_cos * sqrt(fam_dot(before, before) * fam_dot(after, after));
}

static void add_strike(fam_gait *self, const fam_history *history, double time_s, float size_m_s2) {
    double step_s = self->run ? time_s - from_last(self, 0)->time_s : INFINITY;
    if (step_s < SHORTEST_STEP_S || time_s < 0) {
        return;
    }
    self->run = step_s > LONGEST_STEP_S ? 1 : self->run + (self->run < STEADY_STRIKES);
    self->count++;
    *from_last(self, 0) = (fam_strike){.time_s = time_s, .size_m_s2 = size_m_s2};
    self->usual_size_m_s2 += 0.5f * (size_m_s2 - self->usual_size_m_s2);
    for (int back = 0; self->run >= WALK_STRIKES && back < WALK_STRIKES; back++) {
        from_last(self, back)->in_walk = true;
    }
    if (self->run >= STEADY_STRIKES && is_steady(self) && keeps_posture(self, history)) {
        for (int back = 0; back < STEADY_STRIKES; back++) {
            from_last(self, back)->steady = true;
        }
    }
}

/* smooth[-1] and smooth[FAM_TICKS_PER_S] exist too. */
static void find_peaks(fam_gait *self, const fam_history *history, const float *smooth,
                       double first_tick, float least_m_s2) {
    float needed_m_s2 = (float)fam_greatest(least_m_s2, RIPPLE_SHARE * self->usual_size_m_s2);
    for (int tick = 0; tick < FAM_TICKS_PER_S; tick++) {
        float value = smooth[tick];
        if (!self->rising) {
            self->valley_m_s2 = value < self->valley_m_s2 ? value : self->valley_m_s2;
            self->rising = value > self->valley_m_s2 + needed_m_s2;
            self->peak_m_s2 = -INFINITY;
            if (!self->rising) {
                continue;
            }
        }
        if (value > self->peak_m_s2 && value >= smooth[tick + 1]) {
            float before = smooth[tick - 1], after = smooth[tick + 1];
            float curve = 2 * value - before - after;
            self->peak_m_s2 = value;
            self->peak_tick = first_tick + tick + (curve > 0 ? (after - before) / (2 * curve) : 0);
        } else if (value < self->peak_m_s2 - needed_m_s2) {
            add_strike(self, history, fam_tick_time_s(history, self->peak_tick) - PEAK_DELAY_S,
                       self->peak_m_s2 - self->valley_m_s2);
            needed_m_s2 = (float)fam_greatest(least_m_s2, RIPPLE_SHARE * self->usual_size_m_s2);
            self->rising = false;
            self->valley_m_s2 = value;
        }
    }
}

void fam_gait_update(fam_gait *self, const fam_history *history, double least_size_m_s2) {
    int64_t second = history->seconds - 1;
    float raw[KEPT + FAM_TICKS_PER_S + 1] = {0}, smooth[FAM_TICKS_PER_S + 3];
    uint32_t present = fam_second_at(history, second)->present;
    if (!fam_second_at(history, second - 1)->present) {
        for (int tick = 0; tick < KEPT; tick++) {
            self->recent_m_s2[tick] = history->bounce_m_s2[0];
        }
        self->valley_m_s2 = history->bounce_m_s2[0];
        self->rising = false;
    }
    memcpy(raw, self->recent_m_s2, sizeof self->recent_m_s2);
    for (int tick = 0; tick < FAM_TICKS_PER_S; tick++) {
        raw[KEPT + tick] = present ? history->bounce_m_s2[tick] : (float)FAM_GRAVITY_M_S2;
    }
    memcpy(self->recent_m_s2, raw + FAM_TICKS_PER_S, sizeof self->recent_m_s2);
    /* A bell with a deviation of 0.07 s keeps the steps and removes their overtones. */
    for (int tick = 0; tick < FAM_TICKS_PER_S + 3; tick++) {
        const float *at = raw + tick + FAM_SMOOTHING_TICKS / 2;
        smooth[tick] = 0.232f * at[0] + 0.196f * (at[-1] + at[1]) + 0.119f * (at[-2] + at[2]) +
                       0.052f * (at[-3] + at[3]) + 0.017f * (at[-4] + at[4]);
    }
    double first_tick = (double)(second * FAM_TICKS_PER_S - KEPT + FAM_SMOOTHING_TICKS / 2 + 1);
    self->usual_size_m_s2 *= 0.7f;
    self->usual_size_m_s2 = self->usual_size_m_s2 < 0.01f ? 0 : self->usual_size_m_s2;
    find_peaks(self, history, smooth + 1, first_tick, (float)least_size_m_s2);
}

fam_strides fam_gait_between(const fam_gait *self, double from_s, double to_s) {
    fam_strides found = {0};
    for (int64_t number = self->count - 1; number >= 0 && number >= self->count - FAM_KEPT_STRIKES;
         number--) {
        const fam_strike *strike = fam_strike_at(self, number);
        if (strike->time_s < from_s) {
            break;
        }
        if (strike->time_s < to_s && strike->in_walk) {
            found.last_s = found.walking++ ? found.last_s : strike->time_s;
            found.first_s = strike->time_s;
            found.steady += strike->steady;
            found.size_m_s2 += strike->size_m_s2;
        }
    }
    found.size_m_s2 /= found.walking ? found.walking : 1;
    return found;
}
