#include "activity/label.h"

#include "activity/pedalling.h"

#define MOVING_M_S2 0.6
/* A walking thigh swings; one that only shifts its weight moves less. */
#define SWINGING_M_S2 1.0
/* Running has a flight between steps, so the trunk swings between 0 and over 2 g. */
#define RUNNING_TRUNK_M_S2 5.0
#define RUNNING_THIGH_M_S2 15.0
#define RUNNING_HZ 2.1
/* A walking trunk may bounce this much, and never less than this share of what a thigh does. */
#define SURE_BOUNCE_M_S2 1.3
#define TRUNK_BOUNCE_SHARE 0.2
#define COS_STEADY 0.94 /* 20 degrees */

static double greatest_movement_m_s2(const fam_second *second, uint32_t segments) {
    double greatest = 0;
    for (int segment = 0; segment < FAM_MAX_SENSORS; segment++) {
        if (segments & second->present & 1u << segment) {
            greatest = fam_greatest(greatest, second->segments[segment].movement_m_s2);
        }
    }
    return greatest;
}

static double step_frequency_hz(fam_strides strides) {
    return strides.walking > 1 ? (strides.walking - 1) / (strides.last_s - strides.first_s) : NAN;
}

static bool is_running(const fam_second *second, double frequency_hz) {
    if (second->present & FAM_TRUNK_BIT) {
        return frequency_hz > RUNNING_HZ &&
               second->segments[FAM_TRUNK].bounce_m_s2 > RUNNING_TRUNK_M_S2;
    }
    int thigh = second->present & 1u << FAM_LEFT_THIGH ? FAM_LEFT_THIGH : FAM_RIGHT_THIGH;
    /* The faster the steps, the less else it takes: no one walks at three a second. */
    return frequency_hz > RUNNING_HZ &&
           second->segments[thigh].mean_m_s2.w * frequency_hz > RUNNING_THIGH_M_S2 * RUNNING_HZ;
}

static bool is_stepping(const fam_view *view, int64_t second, fam_strides around) {
    const fam_second *summary = fam_second_at(view->history, second);
    double middle_s = (double)second + 0.5;
    if (around.walking < 2 || around.first_s > middle_s + 0.3 || around.last_s < middle_s - 0.3) {
        return false;
    }
    /* An even rhythm is proof enough of a slow, smooth walk. */
    double share = around.steady == around.walking ? 0.5 : 1;
    if (summary->present & FAM_THIGH_BITS) {
        return greatest_movement_m_s2(summary, FAM_THIGH_BITS) > share * SWINGING_M_S2;
    }
    return summary->segments[FAM_TRUNK].movement_m_s2 > share * MOVING_M_S2;
}

fam_label fam_label_second(const fam_view *view, int64_t second, fam_activity posture) {
    const fam_second *summary = fam_second_at(view->history, second);
    fam_label label = {posture, NAN, false};
    if (!summary->present) {
        label.activity = FAM_NO_DATA;
        return label;
    }
    if (posture == FAM_LYING) {
        return label;
    }
    if (posture != FAM_UNKNOWN_POSTURE && fam_is_pedalling(view, second)) {
        label.activity = FAM_CYCLING;
        return label;
    }
    if (posture == FAM_SITTING || posture == FAM_IN_TRANSITION) {
        return label;
    }
    fam_strides around = fam_gait_between(view->gait, (double)second - 1, (double)second + 2);
    bool stepping = is_stepping(view, second, around);
    if (posture == FAM_UNKNOWN_POSTURE) {
        bool moving = greatest_movement_m_s2(summary, view->worn) > MOVING_M_S2;
        label.activity = moving ? FAM_UNKNOWN_MOVEMENT : FAM_UNKNOWN_POSTURE;
        stepping = stepping && around.steady >= 2 && fam_is_steady_walk(view, second + 1);
    }
    label.counts_steps = stepping || posture == FAM_STANDING;
    if (stepping) {
        label.step_frequency_hz = step_frequency_hz(around);
        label.activity = is_running(summary, label.step_frequency_hz) ? FAM_RUNNING : FAM_WALKING;
    }
    return label;
}

/* Pedalling has a rhythm too, but it neither bounces the trunk nor jolts the thigh. */
static bool may_be_pedalling(const fam_history *history, int64_t second, uint32_t present) {
    const fam_segment_second *segments = fam_second_at(history, second)->segments;
    int thigh = present & 1u << FAM_LEFT_THIGH ? FAM_LEFT_THIGH : FAM_RIGHT_THIGH;
    double trunk_m_s2 = present & FAM_TRUNK_BIT ? segments[FAM_TRUNK].bounce_m_s2 : NAN;
    if (trunk_m_s2 > SURE_BOUNCE_M_S2) {
        return false;
    }
    return trunk_m_s2 < TRUNK_BOUNCE_SHARE * segments[thigh].bounce_m_s2 ||
           fam_swings_smoothly(history, second, thigh);
}

bool fam_is_steady_walk(const fam_view *view, int64_t second) {
    const fam_history *history = view->history;
    const fam_second *before = fam_second_at(history, second - 1);
    const fam_second *after = fam_second_at(history, second + 1);
    fam_strides around = fam_gait_between(view->gait, (double)second - 1, (double)second + 2);
    uint32_t present = before->present & fam_second_at(history, second)->present & after->present;
    if (!present || around.steady < 3 || around.steady < around.walking ||
        around.last_s - around.first_s < 1.6) {
        return false;
    }
    for (int segment = 0; segment < FAM_MAX_SENSORS; segment++) {
        if (!(present & 1u << segment)) {
            continue;
        }
        const fam_segment_second *first = &before->segments[segment],
                                 *last = &after->segments[segment];
        double least_m_s2 = segment == FAM_TRUNK ? MOVING_M_S2 : SWINGING_M_S2;
        if (fam_least(first->movement_m_s2, last->movement_m_s2) < least_m_s2 ||
            fam_dot(fam_unit(fam_axes(&first->mean_m_s2)), fam_unit(fam_axes(&last->mean_m_s2))) <
                COS_STEADY) {
            return false;
        }
    }
    return !(present & FAM_THIGH_BITS) || !may_be_pedalling(history, second, present);
}
