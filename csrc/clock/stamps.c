#include "clock/stamps.h"

#include <math.h>
#include <string.h>

/* A burst that would have to be stretched more than this is followed by lost samples. */
#define MAX_STRETCH 1.5
/* Stamps that come closer than this share of the period tell of arrival, not of sampling. */
#define MAX_ARRIVAL_SHARE 0.25
/* More samples than this in a row come from a faster sensor, not from one packet. */
#define MAX_PACKET 64

void fam_stamps_init(fam_stamps *self, int channels, double period_s, double burst_width_s) {
    memset(self, 0, sizeof *self);
    self->channels = channels;
    self->burst_capacity = FAM_BURST_VALUES / channels;
    self->burst_width_s = burst_width_s;
    self->period_s = period_s;
}

static void copy_vectors(double *to, const double *from, int channels) {
    for (int channel = 0; channel < channels; channel += 3) {
        memcpy(to + channel, from + channel, 3 * sizeof *to);
    }
}

static void release_waiting(fam_stamps *self, double spacing_s, const fam_timed_sink *sink) {
    for (int index = 0; index < self->burst_count; index++) {
        const double time_s = self->burst_time_s + (double)self->released++ * spacing_s;
        self->latest_s = time_s > self->latest_s ? time_s : self->latest_s;
        sink->receive(sink->context, self->latest_s, self->burst + index * self->channels);
    }
    self->burst_count = 0;
}

static void release_burst(fam_stamps *self, double spacing_s, const fam_timed_sink *sink) {
    release_waiting(self, spacing_s, sink);
    self->burst_time_s += (double)self->released * spacing_s;
    self->released = 0;
}

static void join_burst(fam_stamps *self, const double *values, const fam_timed_sink *sink) {
    if (self->burst_count == self->burst_capacity) {
        release_waiting(self, self->period_s, sink);
    }
    copy_vectors(self->burst + self->burst_count++ * self->channels, values, self->channels);
}

static void end_burst(fam_stamps *self, double next_time_s, const fam_timed_sink *sink) {
    const int64_t count = self->released + self->burst_count;
    if (count) {
        double spacing_s = next_time_s - self->burst_time_s;
        if (count > 1) {
            spacing_s /= (double)count;
        }
        const double usual_s = self->period_s;
        self->period_s = fam_stamps_next_period(usual_s, spacing_s);
        release_burst(self, spacing_s <= MAX_STRETCH * usual_s ? spacing_s : usual_s, sink);
    }
    self->burst_time_s = next_time_s;
}

/* A packet's samples may be stamped one by one as they arrive, so a burst widens as it fills. */
static double burst_width_s(const fam_stamps *self) {
    const double joined =
        self->burst_count > 1 && self->burst_count < MAX_PACKET ? self->burst_count - 1 : 0;
    return self->burst_width_s + fmin(MAX_ARRIVAL_SHARE * self->period_s * joined, FAM_JITTER_S);
}

static void place(fam_stamps *self, double stamp_s, const double *values,
                  const fam_timed_sink *sink) {
    const double time_s = stamp_s + self->shift_s;
    const double step_s = time_s - self->burst_time_s;
    self->dropping = step_s < (self->dropping ? self->burst_width_s : -FAM_JITTER_S);
    if (self->dropping) {
        self->faults.dropped++;
        return;
    }
    if (step_s >= burst_width_s(self)) {
        end_burst(self, time_s, sink);
    }
    join_burst(self, values, sink);
}

static double step_to(const fam_stamps *self, double stamp_s) {
    return stamp_s + self->shift_s - self->burst_time_s;
}

static void believe_jump(fam_stamps *self, const fam_timed_sink *sink) {
    if (step_to(self, self->held_stamp_s) < 0) {
        release_burst(self, self->period_s, sink);
        self->shift_s = self->burst_time_s - self->held_stamp_s;
        self->dropping = false;
        self->faults.resets++;
    }
    place(self, self->held_stamp_s, self->held, sink);
}

static void settle_jump(fam_stamps *self, double next_stamp_s, const fam_timed_sink *sink) {
    const double step_s = fabs(step_to(self, next_stamp_s));
    if (step_s <= FAM_JUMP_S && step_s < fabs(next_stamp_s - self->held_stamp_s)) {
        self->faults.strays++;
        join_burst(self, self->held, sink);
    } else {
        believe_jump(self, sink);
    }
    self->holding = false;
}

void fam_stamps_update(fam_stamps *self, double stamp_s, const double *values,
                       const fam_timed_sink *sink) {
    if (!(fabs(stamp_s) <= FAM_MAX_STAMP_S)) {
        self->faults.dropped++;
        return;
    }
    if (!self->started) {
        self->started = true;
        self->burst_time_s = self->latest_s = stamp_s;
    }
    if (self->holding) {
        settle_jump(self, stamp_s, sink);
    }
    if (fabs(step_to(self, stamp_s)) > FAM_JUMP_S) {
        self->holding = true;
        self->held_stamp_s = stamp_s;
        copy_vectors(self->held, values, self->channels);
    } else {
        place(self, stamp_s, values, sink);
    }
}

void fam_stamps_flush(fam_stamps *self, const fam_timed_sink *sink) {
    if (self->holding) {
        believe_jump(self, sink);
        self->holding = false;
    }
    release_burst(self, self->period_s, sink);
    self->dropping = false;
}
