#include "activity/published/reducer.h"

#include <string.h>

void fam_reducer_init(fam_reducer *self, double rate_hz, double inner_rate_hz) {
    memset(self, 0, sizeof *self);
    self->sample_length = inner_rate_hz;
    self->tick_length = self->tick_left = rate_hz;
}

static void add(fam_reducer *self, int segment, const fam_body_sample *sample, double length) {
    fam_body_sample *sum = &self->sums.segments[segment];
    sum->knows_forward = sample->knows_forward;
    self->acc_length[segment] += length;
    for (int axis = 0; axis < 3; axis++) {
        sum->acc_m_s2[axis] += length * sample->acc_m_s2[axis];
    }
    if (!sample->has_gyr) {
        return;
    }
    self->gyr_length[segment] += length;
    for (int axis = 0; axis < 3; axis++) {
        sum->gyr_rad_s[axis] += length * sample->gyr_rad_s[axis];
    }
}

static void close_tick(fam_reducer *self, int segment, fam_body_sample *mean) {
    fam_body_sample *sum = &self->sums.segments[segment];
    mean->present = self->acc_length[segment] > 0;
    mean->has_gyr = self->gyr_length[segment] > 0;
    mean->knows_forward = sum->knows_forward;
    const double acc_scale = mean->present ? 1 / self->acc_length[segment] : 0;
    const double gyr_scale = mean->has_gyr ? 1 / self->gyr_length[segment] : 0;
    for (int axis = 0; axis < 3; axis++) {
        mean->acc_m_s2[axis] = sum->acc_m_s2[axis] * acc_scale;
        mean->gyr_rad_s[axis] = sum->gyr_rad_s[axis] * gyr_scale;
        sum->acc_m_s2[axis] = sum->gyr_rad_s[axis] = 0;
    }
    self->acc_length[segment] = self->gyr_length[segment] = 0;
}

bool fam_reducer_take(fam_reducer *self, const fam_body_frame *frame, double *left,
                      fam_body_frame *tick) {
    const double length = *left < self->tick_left ? *left : self->tick_left;
    if (length == 0) {
        return false;
    }
    for (int segment = 0; segment < FAM_MAX_SENSORS; segment++) {
        if (frame->segments[segment].present) {
            add(self, segment, &frame->segments[segment], length);
        }
    }
    *left -= length;
    self->tick_left -= length;
    if (self->tick_left > 0) {
        return false;
    }
    self->tick_left = self->tick_length;
    for (int segment = 0; segment < FAM_MAX_SENSORS; segment++) {
        close_tick(self, segment, &tick->segments[segment]);
    }
    return true;
}
