#include "activity/adaptive.h"

#include <string.h>

#include "activity/label.h"
#include "activity/pose.h"

#define AT_REST_M_S2 0.2
/* A thigh this far raised, under an upright trunk, rests on a seat. */
#define SEATED_DEG 60

void fam_adaptive_method_init(fam_adaptive_method *self, fam_adaptive_settings settings,
                              double rate_hz, const fam_segment *segment_of, int sensor_count) {
    memset(self, 0, sizeof *self);
    self->settings = settings;
    self->sensor_count = sensor_count;
    memcpy(self->segment_of, segment_of, (size_t)sensor_count * sizeof *segment_of);
    fam_history_init(&self->history, rate_hz);
    fam_posture_init(&self->posture);
    fam_falls_init(&self->falls, rate_hz);
}

static fam_view view_of(const fam_adaptive_method *self) {
    fam_view view = {.settings = &self->settings,
                     .history = &self->history,
                     .gait = &self->gait,
                     .mountings = self->mountings,
                     .fallen = self->falls.state != FAM_WATCHING,
                     .gyr_offset_rad_s = self->gyr_offset_rad_s};
    for (int sensor = 0; sensor < self->sensor_count; sensor++) {
        fam_segment segment = self->segment_of[sensor];
        view.worn |= 1u << segment;
        view.mounted |= (uint32_t)fam_is_known(self->mountings[segment].up) << segment;
    }
    return view;
}

static void learn(fam_adaptive_method *self, const fam_view *view, int64_t second) {
    const fam_second *summary = fam_second_at(&self->history, second);
    bool walking = fam_is_steady_walk(view, second);
    bool sitting = self->posture.posture == FAM_SITTING;
    for (int segment = 0; segment < FAM_MAX_SENSORS; segment++) {
        if (!(summary->present & 1u << segment)) {
            continue;
        }
        fam_mounting *mounting = &self->mountings[segment];
        fam_xyz acc = fam_axes(&summary->segments[segment].mean_m_s2);
        bool at_rest = summary->segments[segment].movement_m_s2 < AT_REST_M_S2;
        if (walking) {
            fam_mounting_learn_walking(mounting, &self->history, second, (fam_segment)segment);
        } else if (at_rest && segment == FAM_TRUNK) {
            const fam_slice *slice = fam_slice_at(&self->history, second * FAM_SLICES_PER_S + 2);
            double weight = fam_is_known(self->gyr_offset_rad_s) ? 0.2 : 1;
            fam_xyz measured = fam_axes(&slice->trunk_gyr_rad_s);
            self->gyr_offset_rad_s =
                fam_plus(fam_times(self->gyr_offset_rad_s, 1 - weight), weight, measured);
        } else if (at_rest && sitting && view->mounted & 1u << segment &&
                   fam_inclination_deg(view, segment, acc) > SEATED_DEG) {
            fam_mounting_learn_sitting(mounting, acc);
        }
        self->doubts |= mounting->contradicted ? FAM_UP_LOOKS_WRONG : 0u;
    }
}

static void report_steps(fam_adaptive_method *self, int64_t second, bool counted,
                         const fam_sink *sink) {
    for (; self->next_strike < self->gait.count; self->next_strike++) {
        const fam_strike *strike = fam_strike_at(&self->gait, self->next_strike);
        double time_s = fam_rounded(strike->time_s, 1000);
        if (time_s >= (double)(second + 1)) {
            break;
        }
        if (counted && strike->in_walk && time_s >= (double)second) {
            fam_emit(sink, (fam_event){.type = FAM_STEP, .time_s = time_s});
        }
    }
}

/* The trunk's, which follows the cost of movement best; else the mean of the thighs'. */
static double intensity_m_s2(const fam_second *summary) {
    uint32_t used = summary->present & FAM_TRUNK_BIT ? FAM_TRUNK_BIT : summary->present;
    double sum = 0, count = 0;
    for (int segment = 0; segment < FAM_MAX_SENSORS; segment++) {
        if (used & 1u << segment) {
            sum += summary->segments[segment].intensity_m_s2;
            count++;
        }
    }
    return count > 0 ? sum / count : NAN;
}

static void report_second(fam_adaptive_method *self, const fam_view *view, int64_t second,
                          bool is_whole, const fam_sink *sink) {
    const fam_second *summary = fam_second_at(&self->history, second);
    fam_activity posture = fam_posture_label(&self->posture, second * FAM_SLICES_PER_S + 2);
    fam_label label = fam_label_second(view, second, posture);
    report_steps(self, second, label.counts_steps, sink);
    if (!is_whole) {
        return;
    }
    fam_event event = {
        .type = FAM_EPOCH, .code = (int32_t)label.activity, .time_s = (double)second};
    event.epoch.step_frequency_hz = fam_rounded(label.step_frequency_hz, 1000);
    event.epoch.intensity_m_s2 = fam_rounded(intensity_m_s2(summary), 10000);
    double lean_deg = NAN;
    for (int sensor = 0; sensor < self->sensor_count; sensor++) {
        fam_segment segment = self->segment_of[sensor];
        const fam_mounting *mounting = &self->mountings[segment];
        double tilt_deg = NAN;
        if (summary->present & 1u << segment) {
            fam_xyz acc = fam_axes(&summary->segments[segment].mean_m_s2);
            tilt_deg = fam_rounded(fam_mounting_tilt_deg(mounting, segment, acc), 100);
        }
        event.epoch.tilt_deg[sensor] = tilt_deg;
        lean_deg = segment == FAM_TRUNK ? tilt_deg : lean_deg;
    }
    fam_emit(sink, event);
    bool is_signed = fam_is_known(self->mountings[FAM_TRUNK].forward);
    fam_lean_update(&self->lean, &self->settings, &event, lean_deg, is_signed, sink);
}

void fam_adaptive_method_update(fam_adaptive_method *self, const fam_sampler *sampler,
                                int64_t end_s, const fam_sink *sink) {
    fam_history_add(&self->history, sampler, self->segment_of);
    fam_gait_update(&self->gait, &self->history, self->settings.step_m_s2);
    int64_t newest = self->history.seconds - 1;
    const fam_second *summary = fam_second_at(&self->history, newest);
    for (int segment = 0; segment < FAM_MAX_SENSORS; segment++) {
        if (summary->present & 1u << segment) {
            self->doubts |=
                fam_check_units(&self->unit_checks[segment], &summary->segments[segment]);
        }
    }
    fam_view view = view_of(self);
    learn(self, &view, newest - 2);
    view = view_of(self);
    if (view.worn & FAM_TRUNK_BIT) {
        fam_falls_update(&self->falls, &view, sink);
        view.fallen = self->falls.state != FAM_WATCHING;
        self->doubts |= fam_range_is_narrow(&self->falls.range) ? FAM_RANGE_LOOKS_NARROW : 0u;
    }
    for (int each = 0; each < FAM_SLICES_PER_S; each++) {
        int64_t slice = newest * FAM_SLICES_PER_S + each - FAM_POSTURE_LAG_SLICES;
        if (slice == self->standing_second * FAM_SLICES_PER_S - FAM_SLICES_PER_S &&
            self->standing_second) {
            fam_seat_assume(&self->posture.seat, FAM_STANDING);
            self->posture.posture =
                self->posture.change.open ? self->posture.posture : FAM_STANDING;
        }
        if (slice >= 0) {
            fam_posture_update(&self->posture, &view, slice, sink);
        }
    }
    if (newest >= FAM_EPOCH_LAG_S) {
        report_second(self, &view, newest - FAM_EPOCH_LAG_S, newest - FAM_EPOCH_LAG_S < end_s,
                      sink);
    }
}

fam_activity fam_adaptive_method_guess(const fam_adaptive_method *self,
                                       const fam_sampler *sampler) {
    fam_view view = view_of(self);
    fam_xyz acc[FAM_MAX_SENSORS] = {{0, 0, 0}};
    uint32_t present = 0;
    for (int sensor = 0; sensor < self->sensor_count; sensor++) {
        fam_segment segment = self->segment_of[sensor];
        acc[segment] =
            fam_history_latest(&self->history, sampler, sensor, segment, FAM_TICKS_PER_S);
        present |= (uint32_t)fam_is_known(acc[segment]) << segment;
    }
    if (!present) {
        return FAM_NO_DATA;
    }
    fam_pose pose = fam_read_pose(&view, acc, present & view.mounted, self->posture.posture);
    if (pose.lacks_thighs && pose.posture != FAM_LYING) {
        pose.posture = self->posture.seat.posture;
    }
    /* The newest second's last step may not have been found yet. */
    fam_activity activity =
        fam_label_second(&view, self->history.seconds - 2, pose.posture).activity;
    return activity == FAM_NO_DATA ? pose.posture : activity;
}
