#include "activity/published/yang_hsu_fall.h"

#include "activity/published/outputs.h"

/* Upright for a whole event, so that a lurch while down does not count as getting up. */
#define RECOVERY_BLOCKS (FAM_YANG_HSU_EVENT / FAM_YANG_HSU_BLOCK)

/* Gravity is taken from before each point, since the impact swamps any mean around it. */
#define GRAVITY_POINTS (FAM_YANG_HSU_HISTORY - FAM_YANG_HSU_EVENT)

/* The point of the largest peak if the last 2.5 s hold at least two, else -1. */
static int find_impact(const fam_points acc, double limit_m_s2, bool knows_forward) {
    int peaks = 0, impact = -1, sides[2] = {0, 0};
    double largest_m_s2 = 0;
    for (int i = FAM_YANG_HSU_HISTORY - FAM_YANG_HSU_EVENT; i < FAM_YANG_HSU_HISTORY; i++) {
        const fam_point gravity = fam_points_direction(acc, i - GRAVITY_POINTS, i + 1);
        double body[3];
        for (int axis = 0; axis < 3; axis++) {
            body[axis] = acc[i].axes[axis] - FAM_GRAVITY_M_S2 * gravity.axes[axis];
        }
        const double level =
            sqrt(body[FAM_FORWARD] * body[FAM_FORWARD] + body[FAM_LEFT] * body[FAM_LEFT]);
        const double components[2] = {body[FAM_UP], knows_forward ? body[FAM_FORWARD] : level};
        for (int k = 0; k < 2; k++) {
            const int side = (components[k] > limit_m_s2) - (components[k] < -limit_m_s2);
            peaks += side != 0 && side != sides[k];
            sides[k] = side;
            if (fabs(components[k]) > largest_m_s2) {
                largest_m_s2 = fabs(components[k]);
                impact = i;
            }
        }
    }
    return peaks >= 2 ? impact : -1;
}

static void report(const fam_yang_hsu_fall *self, fam_fall_stage stage, const fam_sink *sink) {
    fam_emit(sink, (fam_event){.type = FAM_FALL, .code = (int32_t)stage, .time_s = self->impact_s});
}

bool fam_yang_hsu_fall_update(fam_yang_hsu_fall *self, const fam_yang_hsu_settings *limits,
                              const fam_points acc, fam_yang_hsu_block block,
                              const fam_sink *sink) {
    const bool is_lying = fam_yang_hsu_is_lying(limits, block.tilt_deg, self->is_down);
    if (!self->is_down) {
        const int impact =
            is_lying ? find_impact(acc, limits->fall_peak_m_s2, block.knows_forward) : -1;
        if (impact < 0) {
            return false;
        }
        const double impact_s = block.start_s + (double)impact / FAM_YANG_HSU_POINT_HZ;
        *self = (fam_yang_hsu_fall){.impact_s = fam_rounded(impact_s, 1000), .is_down = true};
        report(self, FAM_SUSPECTED, sink);
        return true;
    }
    self->upright_blocks = is_lying ? 0 : self->upright_blocks + 1;
    self->is_down = self->upright_blocks < RECOVERY_BLOCKS;
    if (self->is_confirmed) {
        return false;
    }
    self->still_blocks = is_lying && !block.moves ? self->still_blocks + 1 : 0;
    self->is_confirmed =
        self->still_blocks * FAM_YANG_HSU_BLOCK >= limits->fall_still_s * FAM_YANG_HSU_POINT_HZ;
    if (self->is_confirmed || !self->is_down) {
        report(self, self->is_confirmed ? FAM_CONFIRMED : FAM_RECOVERED, sink);
    }
    return false;
}
