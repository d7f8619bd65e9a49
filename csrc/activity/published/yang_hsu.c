#include "activity/published/yang_hsu.h"

#include <string.h>

#include "activity/published/outputs.h"
#include "filters/median_mean.h"

enum {
    TICKS_PER_POINT = FAM_YANG_HSU_RATE_HZ / FAM_YANG_HSU_POINT_HZ,
    BLOCK_TICKS = FAM_YANG_HSU_BLOCK * TICKS_PER_POINT,
    EVENT_BLOCKS = FAM_YANG_HSU_EVENT / FAM_YANG_HSU_BLOCK,
    BLOCK_START = FAM_YANG_HSU_HISTORY - FAM_YANG_HSU_BLOCK,
};

static const fam_point UP_AXIS = {{[FAM_UP] = 1}};

fam_status fam_yang_hsu_init(fam_yang_hsu *self, const fam_yang_hsu_settings *settings) {
    memset(self, 0, sizeof *self);
    self->settings = *settings;
    self->posture = FAM_UNKNOWN_POSTURE;
    self->stance = UP_AXIS;
    return settings->step_peak_m_s2 > 0 ? FAM_OK : FAM_BAD_ARGUMENT;
}

void fam_yang_hsu_calibrate(fam_yang_hsu *self, const fam_body_sample *stance) {
    self->stance = UP_AXIS;
    if (stance->present) {
        memcpy(self->stance.axes, stance->acc_m_s2, sizeof self->stance.axes);
    }
}

/* Of the last half second. */
static double tilt_deg(const fam_yang_hsu *self) {
    return fam_point_angle_deg(
        self->stance, fam_points_direction(self->history, BLOCK_START, FAM_YANG_HSU_HISTORY));
}

static bool is_lying(const fam_yang_hsu *self) {
    return fam_yang_hsu_is_lying(&self->settings, tilt_deg(self), self->posture == FAM_LYING);
}

/* As if the wearer had always been where this tick finds them. */
static void start(fam_yang_hsu *self, fam_point acc) {
    self->recent[0] = self->recent[1] = acc;
    for (int i = 0; i < FAM_YANG_HSU_HISTORY; i++) {
        self->history[i] = acc;
    }
    for (int i = 0; i < FAM_YANG_HSU_BLOCK; i++) {
        const int ticks = self->ticks - i * TICKS_PER_POINT;
        const int filled = ticks < 0 ? 0 : ticks > TICKS_PER_POINT ? TICKS_PER_POINT : ticks;
        for (int axis = 0; axis < 3; axis++) {
            self->block[i].axes[axis] = filled * acc.axes[axis];
        }
    }
    if (is_lying(self)) {
        self->posture = FAM_LYING;
    }
    self->has_started = true;
}

/* Gives the blocks that wait this name. A second goes by its later half, unless that is unknown. */
static void name_blocks(fam_yang_hsu *self, fam_activity activity, const fam_sink *sink) {
    for (; self->named_blocks < self->blocks; self->named_blocks++) {
        const bool is_known = activity != FAM_UNKNOWN_POSTURE && activity != FAM_UNKNOWN_MOVEMENT;
        if (self->named_blocks % 2 == 0) {
            self->first_half = activity;
        } else {
            fam_emit(sink, fam_published_epoch(self->named_blocks / 2,
                                               is_known ? activity : self->first_half));
        }
    }
}

static double point_time_s(const fam_yang_hsu *self, int index) {
    return (double)(self->blocks * FAM_YANG_HSU_BLOCK - FAM_YANG_HSU_HISTORY + index) /
           FAM_YANG_HSU_POINT_HZ;
}

/* Lying follows from tilt. Sitting and standing follow only from a transition or a walk. */
static void check_lying(fam_yang_hsu *self) {
    if (is_lying(self)) {
        self->posture = FAM_LYING;
    } else if (self->posture == FAM_LYING) {
        self->posture = FAM_UNKNOWN_POSTURE;
    }
}

static void end_event(fam_yang_hsu *self, const fam_sink *sink) {
    fam_yang_hsu_finding found = {.activity = FAM_UNKNOWN_MOVEMENT};
    if (!self->event_has_fall) {
        found = fam_yang_hsu_name_event(&self->settings, self->history, self->unused,
                                        self->posture == FAM_LYING, is_lying(self));
    }
    name_blocks(self, found.activity, sink);
    if (found.activity == FAM_IN_TRANSITION) {
        const double lean_deg = found.peak_lean_deg - fam_point_lean_deg(self->stance);
        fam_emit(sink, fam_published_transition(found.kind, point_time_s(self, found.first),
                                                point_time_s(self, found.end),
                                                self->knows_forward ? lean_deg : NAN));
        self->posture = found.kind == FAM_SIT_TO_STAND ? FAM_STANDING
                        : found.kind == FAM_SIT_TO_LIE ? FAM_LYING
                                                       : FAM_SITTING;
    } else if (found.activity == FAM_WALKING) {
        self->posture = FAM_STANDING;
    } else {
        check_lying(self);
    }
    if (found.activity != FAM_UNKNOWN_MOVEMENT) {
        self->unused = FAM_YANG_HSU_HISTORY;
    }
    self->event_has_fall = false;
}

static void push_block(fam_yang_hsu *self) {
    memmove(self->history, self->history + FAM_YANG_HSU_BLOCK, BLOCK_START * sizeof(fam_point));
    for (int i = 0; i < FAM_YANG_HSU_BLOCK; i++) {
        for (int axis = 0; axis < 3; axis++) {
            self->history[BLOCK_START + i].axes[axis] =
                self->block[i].axes[axis] / (double)TICKS_PER_POINT;
            self->block[i].axes[axis] = 0;
        }
    }
    self->unused = self->unused > FAM_YANG_HSU_BLOCK ? self->unused - FAM_YANG_HSU_BLOCK : 0;
    self->blocks++;
}

static void end_block(fam_yang_hsu *self, const fam_sink *sink) {
    const bool has_data = 2 * self->present_ticks >= BLOCK_TICKS;
    self->ticks = self->present_ticks = 0;
    push_block(self);
    bool moves = false;
    if (has_data) {
        for (int i = BLOCK_START; i < FAM_YANG_HSU_HISTORY; i++) {
            moves |= fam_points_change(self->history, i, self->settings.movement_slope_m_s3);
        }
        self->absent_blocks = 0;
        const fam_yang_hsu_block block = {point_time_s(self, 0), tilt_deg(self),
                                          self->knows_forward, moves};
        self->event_has_fall |=
            fam_yang_hsu_fall_update(&self->fall, &self->settings, self->history, block, sink);
    } else if (self->absent_blocks < EVENT_BLOCKS) {
        self->absent_blocks++;
    }

    const int64_t waiting = self->blocks - self->named_blocks;
    if (waiting == EVENT_BLOCKS) {
        end_event(self, sink);
    } else if (waiting == 1 && !moves) {
        if (has_data) {
            check_lying(self);
        }
        name_blocks(self, has_data ? self->posture : FAM_UNKNOWN_POSTURE, sink);
        self->event_has_fall = false;
    }
    /* A gap this long can hide a transition. */
    if (self->absent_blocks == EVENT_BLOCKS && self->has_started) {
        self->posture = FAM_UNKNOWN_POSTURE;
        self->has_started = false;
    }
}

void fam_yang_hsu_update(fam_yang_hsu *self, const fam_body_sample *tick, const fam_sink *sink) {
    fam_point acc = self->recent[1]; /* a missing tick repeats the last */
    if (tick->present) {
        memcpy(acc.axes, tick->acc_m_s2, sizeof acc.axes);
        if (!self->has_started) {
            start(self, acc);
        }
        self->knows_forward = tick->knows_forward;
        self->present_ticks++;
    }
    fam_point *sum = &self->block[self->ticks / TICKS_PER_POINT];
    for (int axis = 0; axis < 3; axis++) {
        sum->axes[axis] += fam_median_of_three(self->recent[0].axes[axis],
                                               self->recent[1].axes[axis], acc.axes[axis]);
    }
    self->recent[0] = self->recent[1];
    self->recent[1] = acc;
    if (++self->ticks == BLOCK_TICKS) {
        end_block(self, sink);
    }
}
