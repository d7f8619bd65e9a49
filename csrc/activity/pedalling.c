#include "activity/pedalling.h"

#define WINDOW_SLICES 15
/* One turn of the pedals takes 0.4 to 1.6 s. */
#define SHORTEST_TURN_SLICES 2
#define LONGEST_TURN_SLICES 8
#define SWING_M_S2 1.2
#define RHYTHM 0.6
/* Of a walking thigh's movement, less than this is slower than the jolts of its foot. */
#define SMOOTH_SHARE 0.62

typedef struct {
    fam_xyz about_mean[WINDOW_SLICES];
    double energy;
} swing;

static void read_swing(swing *self, const fam_history *history, int64_t first, int segment) {
    fam_xyz mean = fam_mean_acc(history, first, first + WINDOW_SLICES - 1, segment);
    self->energy = 0;
    for (int i = 0; i < WINDOW_SLICES; i++) {
        self->about_mean[i] = fam_plus(fam_slice_acc(history, first + i, segment), -1, mean);
        self->energy += fam_dot(self->about_mean[i], self->about_mean[i]) / WINDOW_SLICES;
    }
}

/* The swing must reverse and then repeat, which one large movement does not. */
static bool has_rhythm(const swing *self) {
    bool reversed = false;
    for (int lag = 1; lag <= LONGEST_TURN_SLICES; lag++) {
        double product = 0;
        for (int i = lag; i < WINDOW_SLICES; i++) {
            product += fam_dot(self->about_mean[i], self->about_mean[i - lag]);
        }
        double likeness = product / (WINDOW_SLICES - lag) / self->energy;
        if (reversed && lag >= SHORTEST_TURN_SLICES && likeness > RHYTHM) {
            return true;
        }
        reversed |= likeness < 0;
    }
    return false;
}

static bool pedals_from(const fam_view *view, int64_t second, int thigh) {
    const fam_history *history = view->history;
    for (int64_t each = second; each < second + WINDOW_SLICES / FAM_SLICES_PER_S; each++) {
        const fam_second *summary = fam_second_at(history, each);
        if (!(summary->present & 1u << thigh) ||
            summary->segments[thigh].movement_m_s2 < SWING_M_S2 ||
            fam_inclination_deg(view, thigh, fam_axes(&summary->segments[thigh].mean_m_s2)) <
                view->settings->seated_thigh_deg - 10) {
            return false;
        }
    }
    swing leg, trunk = {.energy = 0};
    read_swing(&leg, history, second * FAM_SLICES_PER_S, thigh);
    if (fam_second_at(history, second + 1)->present & FAM_TRUNK_BIT) {
        read_swing(&trunk, history, second * FAM_SLICES_PER_S, FAM_TRUNK);
    }
    /* A vehicle or a rocking chair moves the trunk as much as the thigh. */
    return leg.energy > SWING_M_S2 * SWING_M_S2 && leg.energy > 2 * trunk.energy &&
           has_rhythm(&leg);
}

bool fam_is_pedalling(const fam_view *view, int64_t second) {
    for (int thigh = FAM_LEFT_THIGH; thigh <= FAM_RIGHT_THIGH; thigh++) {
        for (int64_t first = second - 2; view->mounted & 1u << thigh && first <= second; first++) {
            if (pedals_from(view, first, thigh)) {
                return true;
            }
        }
    }
    return false;
}

bool fam_swings_smoothly(const fam_history *history, int64_t second, int thigh) {
    double slow = 0, all = 0;
    for (int64_t each = second - 1; each <= second + 1; each++) {
        const fam_segment_second *summary = &fam_second_at(history, each)->segments[thigh];
        all += (double)summary->movement_m_s2 * summary->movement_m_s2;
        for (int slice = 0; slice < FAM_SLICES_PER_S; slice++) {
            fam_xyz acc = fam_slice_acc(history, each * FAM_SLICES_PER_S + slice, thigh);
            fam_xyz deviation = fam_plus(acc, -1, fam_axes(&summary->mean_m_s2));
            slow += fam_dot(deviation, deviation) / FAM_SLICES_PER_S;
        }
    }
    return slow > SMOOTH_SHARE * all;
}
