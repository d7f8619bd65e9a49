#include "activity/height.h"

/* Integrating twice would turn a sensor's offset of 0.01 g into half a metre. So the vertical
 * speeds are fitted by least squares, together with the sensor's reading of gravity and its three
 * offsets: each change of speed should match the acceleration, and each speed should be small,
 * the more so the quieter the trunk is. The constants are the errors expected of each. */
#define ERRORS 4
#define GRAVITY_ERROR_M_S2 1.0
#define OFFSET_M_S2 0.3
#define NOISE_M_S2 0.005
#define SIDEWAYS_SHARE 0.015 /* of a change in acceleration, which passes for vertical */
#define RESTING_M_S 0.003
#define SPEED_PER_CHANGE_S 0.1
#define USUAL_M_S 0.3

#define SLICE_S (1.0 / FAM_SLICES_PER_S)
#define EDGES (FAM_TRACED_SLICES + 1)
/* The measured change of speed, then what one unit of each error adds to it. */
#define TERMS (1 + ERRORS)

typedef struct {
    int slices;
    double change_m_s[FAM_TRACED_SLICES][TERMS], change_weight[FAM_TRACED_SLICES];
    double speed_weight[EDGES];
} evidence;

static void gather(evidence *found, const fam_history *history, int64_t first) {
    double last_change_m_s2 = 0;
    for (int i = 0; i <= found->slices; i++) {
        int64_t slice = first + (i < found->slices ? i : i - 1);
        fam_xyz acc = fam_slice_acc(history, slice, FAM_TRUNK);
        fam_xyz before = fam_slice_acc(history, slice - 1, FAM_TRUNK);
        fam_xyz after = fam_slice_acc(history, slice + 1, FAM_TRUNK);
        double change_m_s2 = fam_greatest(fam_distance(acc, before), fam_distance(acc, after));
        double speed_m_s =
            fam_least(USUAL_M_S, RESTING_M_S + SPEED_PER_CHANGE_S *
                                                   fam_greatest(change_m_s2, last_change_m_s2));
        found->speed_weight[i] = 1 / (speed_m_s * speed_m_s);
        last_change_m_s2 = change_m_s2;
        if (i < found->slices) {
            fam_xyz up = fam_unit(fam_plus(fam_plus(before, 1, acc), 1, after));
            double terms[TERMS] = {fam_length(acc) - FAM_GRAVITY_M_S2, 1, up.x, up.y, up.z};
            double error_m_s2 = SIDEWAYS_SHARE * change_m_s2;
            for (int term = 0; term < TERMS; term++) {
                found->change_m_s[i][term] = SLICE_S * terms[term];
            }
            found->change_weight[i] =
                1 / (SLICE_S * SLICE_S * (error_m_s2 * error_m_s2 + NOISE_M_S2 * NOISE_M_S2));
        }
    }
}

/* The best speeds for each term on its own. Each depends on its two neighbours only, so one sweep
 * each way solves for them. */
static void fit_speeds(const evidence *found, double (*speed_m_s)[TERMS]) {
    double carried[EDGES];
    for (int i = 0; i <= found->slices; i++) {
        double before = i > 0 ? found->change_weight[i - 1] : 0;
        double after = i < found->slices ? found->change_weight[i] : 0;
        double scale =
            1 / (found->speed_weight[i] + after + (i > 0 ? before * (1 - carried[i - 1]) : 0));
        carried[i] = after * scale;
        for (int term = 0; term < TERMS; term++) {
            double from_before =
                i > 0 ? before * (found->change_m_s[i - 1][term] + speed_m_s[i - 1][term]) : 0;
            double from_after = i < found->slices ? after * found->change_m_s[i][term] : 0;
            speed_m_s[i][term] = (from_before - from_after) * scale;
        }
    }
    for (int i = found->slices - 1; i >= 0; i--) {
        for (int term = 0; term < TERMS; term++) {
            speed_m_s[i][term] += carried[i] * speed_m_s[i + 1][term];
        }
    }
}

/* The sensor's errors, as those that best explain what the speeds leave over. */
static void fit_errors(const evidence *found, double (*speed_m_s)[TERMS], double *error_m_s2) {
    double rows[ERRORS][TERMS] = {{0}};
    for (int i = 0; i < found->slices; i++) {
        for (int term = 0; term < TERMS; term++) {
            double left = found->change_m_s[i][term] - speed_m_s[i + 1][term] + speed_m_s[i][term];
            for (int row = 0; row < ERRORS; row++) {
                rows[row][term] += found->change_m_s[i][1 + row] * (found->change_weight[i] * left);
            }
        }
    }
    for (int row = 0; row < ERRORS; row++) {
        double expected_m_s2 = row == 0 ? GRAVITY_ERROR_M_S2 : OFFSET_M_S2;
        rows[row][1 + row] += 1 / (expected_m_s2 * expected_m_s2);
    }
    for (int pivot = 0; pivot < ERRORS; pivot++) {
        for (int row = 0; row < ERRORS; row++) {
            double factor = row == pivot ? 0 : rows[row][1 + pivot] / rows[pivot][1 + pivot];
            for (int term = 0; term < TERMS; term++) {
                rows[row][term] -= factor * rows[pivot][term];
            }
        }
    }
    for (int row = 0; row < ERRORS; row++) {
        error_m_s2[row] = rows[row][0] / rows[row][1 + row];
    }
}

static bool has_trunk(const fam_history *history, int64_t slice) {
    return slice >= 0 && fam_slice_at(history, slice)->present & FAM_TRUNK_BIT;
}

bool fam_heights_trace(fam_heights *self, const fam_history *history, int64_t slice) {
    if (self->seconds == history->seconds && slice >= self->first_slice &&
        slice <= self->last_slice) {
        return true;
    }
    if (!has_trunk(history, slice - 1) || !has_trunk(history, slice) ||
        !has_trunk(history, slice + 1)) {
        return false;
    }
    int64_t newest = history->seconds * FAM_SLICES_PER_S - 1, first = slice, last = slice;
    while (last + 2 <= newest && has_trunk(history, last + 2)) {
        last++;
    }
    while (first > newest - FAM_TRACED_SLICES && has_trunk(history, first - 2)) {
        first--;
    }
    evidence found;
    double speed_m_s[EDGES][TERMS], error_m_s2[ERRORS], last_m_s = 0;
    found.slices = (int)(last - first + 1);
    gather(&found, history, first);
    fit_speeds(&found, speed_m_s);
    fit_errors(&found, speed_m_s, error_m_s2);
    for (int i = 0; i <= found.slices; i++) {
        double true_m_s = speed_m_s[i][0];
        for (int error = 0; error < ERRORS; error++) {
            true_m_s -= error_m_s2[error] * speed_m_s[i][1 + error];
        }
        self->height_m[i] = i ? self->height_m[i - 1] + SLICE_S * (last_m_s + true_m_s) / 2 : 0;
        last_m_s = true_m_s;
    }
    self->seconds = history->seconds;
    self->first_slice = first;
    self->last_slice = last;
    return true;
}
