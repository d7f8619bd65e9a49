#include "activity/published/zhang.h"

#include <string.h>

fam_status fam_zhang_init(fam_zhang *self, const fam_zhang_settings *settings) {
    memset(self, 0, sizeof *self);
    fam_zhang_tree_init(&self->tree, settings->tree);
    for (int index = 0; index < FAM_MAX_SENSORS; index++) {
        fam_zhang_segment *segment = &self->segments[index];
        segment->angles_deg = FAM_NO_MOMENTS;
        if (fam_zhang_tilt_init(&segment->tilt, settings->tilt, (fam_segment)index) ||
            fam_peaks_init(&segment->peaks, settings->peak_prominence_deg)) {
            return FAM_BAD_ARGUMENT;
        }
    }
    return FAM_OK;
}

static double offset_deg(const fam_zhang_segment *segment, const fam_body_sample *pose) {
    if (!pose->present || !pose->knows_forward) {
        return 0;
    }
    return segment->tilt.sign * atan2(pose->acc_m_s2[FAM_FORWARD], pose->acc_m_s2[FAM_UP]) *
           FAM_DEG_PER_RAD;
}

void fam_zhang_calibrate(fam_zhang *self, fam_segment segment, const fam_body_sample *stance,
                         const fam_body_sample *zero_tilt) {
    fam_zhang_segment *own = &self->segments[segment];
    own->stance_deg = offset_deg(own, stance);
    own->zero_tilt_deg = offset_deg(own, zero_tilt);
}

static fam_zhang_pose sum_up(const fam_zhang_segment *segment) {
    const fam_moments *angles = &segment->angles_deg;
    if (angles->count < FAM_ZHANG_RATE_HZ / 2) {
        return (fam_zhang_pose){NAN, NAN, NAN, NAN, NAN, NAN, false};
    }
    const bool is_signed = segment->is_signed;
    const double stance_deg = is_signed ? segment->stance_deg : 0;
    const double mean_deg = fam_wrap_deg(angles->mean - stance_deg);
    return (fam_zhang_pose){
        .mean_deg = mean_deg,
        .deviation_deg = fam_moments_deviation(angles),
        .minimum_deg = mean_deg + (angles->minimum - angles->mean),
        .maximum_deg = mean_deg + (angles->maximum - angles->mean),
        .tilt_deg = is_signed ? fam_wrap_deg(angles->mean - segment->zero_tilt_deg) : NAN,
        .sideways_deg = asin(sqrt(segment->sideways_shares / angles->count)) * FAM_DEG_PER_RAD,
        .is_signed = is_signed};
}

static void end_second(fam_zhang *self, const fam_sink *sink) {
    fam_zhang_second second = {0};
    for (int index = 0; index < FAM_MAX_SENSORS; index++) {
        fam_zhang_segment *segment = &self->segments[index];
        second.poses[index] = sum_up(segment);
        if (second.steps_per_cycle == 0 && !isnan(second.poses[index].mean_deg)) {
            second.steps_per_cycle = index == FAM_TRUNK ? 1 : 2;
            second.peaks = (int32_t)segment->peaks.count;
            memcpy(second.rhythm_deg, segment->rhythm_deg, sizeof second.rhythm_deg);
        }
        segment->angles_deg = FAM_NO_MOMENTS;
        segment->sideways_shares = 0;
        segment->peaks.count = 0;
    }
    fam_zhang_tree_update(&self->tree, &second, sink);
}

static void add_angles(fam_zhang_segment *segment, fam_zhang_angles angles, bool is_trunk,
                       int phase) {
    /* Each step shows far more in the trunk's acceleration than in its true angle. */
    segment->rhythm_deg[phase] = is_trunk ? angles.acc_deg : angles.fused_deg;
    if (isnan(angles.fused_deg)) {
        return;
    }
    fam_moments *moments = &segment->angles_deg;
    /* Unwrapped, so that a second spent near 180 degrees still counts as still. */
    fam_moments_add(moments, moments->mean + fam_wrap_deg(angles.fused_deg - moments->mean));
    fam_peaks_update(&segment->peaks, segment->rhythm_deg[phase]);
    segment->sideways_shares += angles.sideways_share;
    segment->is_signed = angles.is_signed;
}

void fam_zhang_update(fam_zhang *self, const fam_body_frame *tick, const fam_sink *sink) {
    const int phase = (int)(self->ticks % FAM_ZHANG_RATE_HZ);
    /* Negative while the filters fill. */
    const int64_t late_tick = self->ticks++ - FAM_ZHANG_DELAY;
    const int late_phase = (int)(late_tick % FAM_ZHANG_RATE_HZ);
    for (int index = 0; index < FAM_MAX_SENSORS; index++) {
        fam_zhang_segment *segment = &self->segments[index];
        const fam_zhang_angles angles =
            fam_zhang_tilt_update(&segment->tilt, &tick->segments[index], phase);
        if (late_tick >= 0) {
            add_angles(segment, angles, index == FAM_TRUNK, late_phase);
        }
    }
    if (late_phase == FAM_ZHANG_RATE_HZ - 1) {
        end_second(self, sink);
    }
}
