#include "activity/published/zhang_tree.h"

#include <string.h>

#include "activity/published/outputs.h"
#include "filters/spectrum.h"

/* Two cycles of the slowest walk, and short enough to follow a change of pace. */
#define SPECTRUM_S 4
#define SPECTRUM_SCRATCH 1024 /* fam_spectrum_scratch() of that many ticks */

void fam_zhang_tree_init(fam_zhang_tree *self, fam_zhang_tree_settings settings) {
    *self = (fam_zhang_tree){.settings = settings,
                             .still_deg = {NAN, NAN, NAN},
                             .posture = FAM_UNKNOWN_POSTURE,
                             .is_transition = true,
                             .peak_lean_deg = NAN};
}

/* A missing segment objects to nothing. */
static bool within(double angle_deg, double low_deg, double high_deg) {
    return !(angle_deg < low_deg || angle_deg > high_deg);
}

static bool thighs_within(const fam_zhang_pose *poses, double low_deg, double high_deg) {
    return within(poses[FAM_LEFT_THIGH].mean_deg, low_deg, high_deg) &&
           within(poses[FAM_RIGHT_THIGH].mean_deg, low_deg, high_deg);
}

static fam_activity name_posture(const fam_zhang_tree_settings *limits,
                                 const fam_zhang_pose *poses) {
    const fam_zhang_pose *trunk = &poses[FAM_TRUNK];
    const bool has_thigh =
        !isnan(poses[FAM_LEFT_THIGH].mean_deg) || !isnan(poses[FAM_RIGHT_THIGH].mean_deg);
    if (!has_thigh && isnan(trunk->mean_deg)) {
        return FAM_UNKNOWN_POSTURE;
    }
    for (int segment = 0; segment < FAM_MAX_SENSORS; segment++) {
        if (poses[segment].sideways_deg > limits->sideways_max_deg) {
            return FAM_UNKNOWN_POSTURE;
        }
    }
    if (has_thigh && within(trunk->mean_deg, -limits->upright_max_deg, limits->upright_max_deg)) {
        if (thighs_within(poses, -limits->upright_max_deg, limits->upright_max_deg)) {
            return FAM_STANDING;
        }
        if (thighs_within(poses, limits->sitting_thigh_min_deg, limits->sitting_thigh_max_deg)) {
            return FAM_SITTING;
        }
    }
    const double back_deg = trunk->is_signed ? -trunk->mean_deg : trunk->mean_deg;
    if (within(back_deg, limits->lying_min_deg, limits->lying_max_deg) &&
        thighs_within(poses, limits->lying_min_deg, limits->lying_max_deg)) {
        return FAM_LYING;
    }
    return FAM_UNKNOWN_POSTURE;
}

static void emit_epoch(fam_zhang_tree *self, const fam_zhang_second *second, fam_activity activity,
                       double step_hz, const fam_sink *sink) {
    fam_event epoch = fam_published_epoch(self->decided++, activity);
    epoch.epoch.step_frequency_hz = fam_rounded(step_hz, 1000);
    for (int segment = 0; segment < FAM_MAX_SENSORS; segment++) {
        epoch.epoch.tilt_deg[segment] = fam_rounded(second->poses[segment].tilt_deg, 100);
    }
    fam_emit(sink, epoch);
}

static const fam_zhang_second *moving(const fam_zhang_tree *self, int64_t second) {
    return &self->moving[second % FAM_ZHANG_WINDOW_S];
}

/* From the seconds of the movement that are nearest to `second`. */
static double step_frequency_hz(const fam_zhang_tree *self, int64_t second, int64_t first) {
    double rhythm_deg[SPECTRUM_S * FAM_ZHANG_RATE_HZ], scratch[SPECTRUM_SCRATCH];
    int64_t from = second - SPECTRUM_S / 2;
    from = from > self->seconds - SPECTRUM_S ? self->seconds - SPECTRUM_S : from;
    from = from < first ? first : from;
    ptrdiff_t count = 0;
    for (int64_t s = from; s < from + SPECTRUM_S && s < self->seconds; s++) {
        memcpy(rhythm_deg + count, moving(self, s)->rhythm_deg, sizeof self->moving->rhythm_deg);
        count += FAM_ZHANG_RATE_HZ;
    }
    return moving(self, second)->steps_per_cycle *
           fam_dominant_frequency_hz(rhythm_deg, count, FAM_ZHANG_RATE_HZ, 0, INFINITY, scratch);
}

/* Names the moving seconds before `end`, from the last window of the movement. */
static void decide_movement(fam_zhang_tree *self, int64_t end, const fam_sink *sink) {
    const fam_zhang_tree_settings *limits = &self->settings;
    int64_t first = self->seconds - FAM_ZHANG_WINDOW_S;
    first = first < self->movement_start ? self->movement_start : first;
    int peaks = 0;
    bool changed = false;
    for (int64_t s = first; s < self->seconds; s++) {
        peaks += moving(self, s)->peaks * moving(self, s)->steps_per_cycle;
        for (int segment = 0; segment < FAM_MAX_SENSORS; segment++) {
            const fam_zhang_pose *pose = &moving(self, s)->poses[segment];
            changed |= pose->maximum_deg - self->still_deg[segment] > limits->transition_change_deg;
            changed |= self->still_deg[segment] - pose->minimum_deg > limits->transition_change_deg;
        }
    }
    const bool is_rhythmic = peaks > limits->transition_max_peaks;
    while (self->decided < end) {
        const fam_zhang_second *second = moving(self, self->decided);
        const double step_hz = is_rhythmic ? step_frequency_hz(self, self->decided, first) : NAN;
        self->is_transition &= changed && !is_rhythmic;
        if (step_hz >= limits->step_min_hz && step_hz <= limits->step_max_hz) {
            emit_epoch(self, second, FAM_WALKING, step_hz, sink);
        } else {
            emit_epoch(self, second, self->is_transition ? FAM_IN_TRANSITION : FAM_UNKNOWN_MOVEMENT,
                       NAN, sink);
        }
    }
}

static void end_movement(fam_zhang_tree *self, fam_activity posture, const fam_sink *sink) {
    /* By the posture before and after: standing, sitting, lying. The diagonal is unused. */
    static const fam_transition_kind kinds[3][3] = {{0, FAM_STAND_TO_SIT, FAM_STAND_TO_LIE},
                                                    {FAM_SIT_TO_STAND, 0, FAM_SIT_TO_LIE},
                                                    {FAM_LIE_TO_STAND, FAM_LIE_TO_SIT, 0}};
    decide_movement(self, self->seconds, sink);
    if (self->is_transition && self->posture <= FAM_LYING && posture <= FAM_LYING &&
        posture != self->posture) {
        fam_emit(sink, fam_published_transition(kinds[self->posture][posture],
                                                (double)self->movement_start, (double)self->seconds,
                                                self->peak_lean_deg));
    }
    self->is_transition = true;
    self->peak_lean_deg = NAN;
}

void fam_zhang_tree_update(fam_zhang_tree *self, const fam_zhang_second *second,
                           const fam_sink *sink) {
    bool moves = false;
    for (int segment = 0; segment < FAM_MAX_SENSORS; segment++) {
        const fam_zhang_pose *pose = &second->poses[segment];
        /* On its side, a sensor's angle in the sagittal plane is that of its noise. */
        moves |= pose->deviation_deg >= self->settings.still_deviation_deg &&
                 !(pose->sideways_deg > self->settings.sideways_max_deg);
    }
    if (moves) {
        self->moving[self->seconds++ % FAM_ZHANG_WINDOW_S] = *second;
        if (second->poses[FAM_TRUNK].is_signed) {
            self->peak_lean_deg = fmax(self->peak_lean_deg, second->poses[FAM_TRUNK].maximum_deg);
        }
        if (self->seconds - self->movement_start >= FAM_ZHANG_WINDOW_S) {
            decide_movement(self, self->seconds - FAM_ZHANG_WINDOW_S / 2, sink);
        }
        return;
    }
    const fam_activity posture = name_posture(&self->settings, second->poses);
    if (self->movement_start < self->seconds) {
        end_movement(self, posture, sink);
    }
    emit_epoch(self, second, posture, NAN, sink);
    self->movement_start = ++self->seconds;
    self->posture = posture;
    for (int segment = 0; segment < FAM_MAX_SENSORS; segment++) {
        self->still_deg[segment] = second->poses[segment].mean_deg;
    }
}
