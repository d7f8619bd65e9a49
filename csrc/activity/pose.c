#include "activity/pose.h"

#define HYSTERESIS_DEG 4
/* Stairs and high steps raise a thigh this far beyond the threshold for a moment. */
#define CLEARLY_SEATED_DEG 15
/* A seated thigh rolls outward, but not as far as one on its side. */
#define ROLLED_THIGH_DEG 70
/* Slumping over the knees tilts a trunk as far as lying does, but never with rolled thighs. */
#define TILTED_TRUNK_DEG 45

typedef struct {
    double raised_deg; /* the mean, so that one foot on a step is still standing */
    double least_roll_deg, most_roll_deg; /* from facing up; most is -1 if forward is unknown */
} thighs;

static thighs read_thighs(const fam_view *view, const fam_xyz *acc, uint32_t usable) {
    thighs found = {0, 180, -1};
    double share = (usable & FAM_THIGH_BITS) == FAM_THIGH_BITS ? 0.5 : 1;
    for (int segment = FAM_LEFT_THIGH; segment <= FAM_RIGHT_THIGH; segment++) {
        const fam_mounting *mounting = &view->mountings[segment];
        if (!(usable & 1u << segment)) {
            continue;
        }
        double raised_deg = fam_inclination_deg(view, segment, acc[segment]);
        found.raised_deg += share * raised_deg;
        if (raised_deg > view->settings->seated_thigh_deg && fam_is_known(mounting->forward)) {
            double roll_deg =
                fam_angle_deg(fam_across(acc[segment], mounting->up), mounting->forward);
            found.least_roll_deg = fam_least(found.least_roll_deg, roll_deg);
            found.most_roll_deg = fam_greatest(found.most_roll_deg, roll_deg);
        }
    }
    return found;
}

static bool is_bent_forward(const fam_view *view, fam_xyz trunk_acc) {
    const fam_mounting *mounting = &view->mountings[FAM_TRUNK];
    return fam_dot(fam_unit(fam_across(trunk_acc, mounting->up)), mounting->forward) < -0.7;
}

fam_pose fam_read_pose(const fam_view *view, const fam_xyz *acc, uint32_t usable,
                       fam_activity before) {
    const fam_adaptive_settings *settings = view->settings;
    double lying_deg = settings->lying_trunk_deg + (before == FAM_LYING ? -HYSTERESIS_DEG : 0);
    if (!(usable & FAM_THIGH_BITS)) {
        if (!usable) {
            return (fam_pose){.posture = FAM_UNKNOWN_POSTURE};
        }
        if (fam_inclination_deg(view, FAM_TRUNK, acc[FAM_TRUNK]) < lying_deg) {
            return (fam_pose){.posture = FAM_STANDING, .lacks_thighs = true};
        }
        return (fam_pose){FAM_LYING, true, !view->fallen && is_bent_forward(view, acc[FAM_TRUNK])};
    }
    thighs legs = read_thighs(view, acc, usable);
    bool was_down = before == FAM_SITTING || before == FAM_LYING;
    if (legs.raised_deg < settings->seated_thigh_deg + (was_down ? -HYSTERESIS_DEG : 0)) {
        return (fam_pose){.posture = FAM_STANDING};
    }
    bool rolled = legs.most_roll_deg > ROLLED_THIGH_DEG;
    /* With no trunk to confirm it, one rolled thigh may be a crossed leg. */
    bool lying = (rolled && legs.least_roll_deg > ROLLED_THIGH_DEG) || before == FAM_LYING;
    if (usable & FAM_TRUNK_BIT) {
        double trunk_deg = fam_inclination_deg(view, FAM_TRUNK, acc[FAM_TRUNK]);
        lying = trunk_deg > (rolled ? TILTED_TRUNK_DEG : lying_deg);
        if (lying && !rolled && legs.most_roll_deg >= 0 && is_bent_forward(view, acc[FAM_TRUNK])) {
            lying = false;
        }
    }
    bool doubtful = legs.raised_deg < settings->seated_thigh_deg + CLEARLY_SEATED_DEG;
    return (fam_pose){lying ? FAM_LYING : FAM_SITTING, false, doubtful && !lying && !was_down};
}

fam_pose fam_pose_at(const fam_view *view, int64_t slice, fam_activity before) {
    uint32_t usable = view->mounted & fam_present_over(view->history, slice - 2, slice + 2);
    fam_xyz acc[FAM_MAX_SENSORS] = {{0, 0, 0}};
    for (int segment = 0; segment < FAM_MAX_SENSORS; segment++) {
        if (usable & 1u << segment) {
            acc[segment] = fam_mean_acc(view->history, slice - 2, slice + 2, segment);
        }
    }
    return fam_read_pose(view, acc, usable, before);
}
