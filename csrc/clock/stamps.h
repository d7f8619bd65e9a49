/* Turns time stamps as sources give them into times that only go forward.
 *
 * Samples keep their order of arrival. Those that share a stamp, nearly share one, or step back
 * a little form a burst, which is spread evenly up to the next stamp: even stamps are unchanged. */
#ifndef FAM_STAMPS_H
#define FAM_STAMPS_H

#include "common/base.h"

#define FAM_CLOCK_MAX_VECTORS 6
#define FAM_CLOCK_MAX_CHANNELS (3 * FAM_CLOCK_MAX_VECTORS)

/* In values, not samples: one second of stamps that count whole seconds, at 1,536 Hz for one
 * vector or 256 Hz for six. A longer burst is placed at the usual period. */
#define FAM_BURST_VALUES 4608

/* A step back of up to this is jitter in the stamps, not in the samples. */
#define FAM_JITTER_S 0.25
/* A step back of up to this is data sent twice, which is dropped. Beyond it, either way, a stamp
 * is believed only if the next one agrees; a clock that was set back then carries on unbroken. */
#define FAM_JUMP_S 2.0
/* Keeps every count of samples well inside 64 bits. */
#define FAM_MAX_STAMP_S 1e12

typedef struct {
    int64_t dropped; /* samples that went over time already covered, or had no usable stamp */
    int64_t strays;  /* lone stamps far from both neighbours, which were ignored */
    int64_t resets;  /* times that the clock was set back */
} fam_stamp_faults;

typedef struct {
    void (*receive)(void *context, double time_s, const double *values);
    void *context;
} fam_timed_sink;

typedef struct {
    int32_t channels, burst_capacity, burst_count;
    bool started, holding, dropping;
    int64_t released; /* samples of this burst that did not fit the buffer */
    double burst_width_s;
    double period_s;     /* running estimate of the time between samples */
    double shift_s;      /* added to stamps, to undo resets */
    double burst_time_s; /* of the burst's first sample */
    double held_stamp_s; /* a jump that waits for the next stamp */
    double latest_s;     /* the last time given out */
    fam_stamp_faults faults;
    double held[FAM_CLOCK_MAX_CHANNELS];
    double burst[FAM_BURST_VALUES];
} fam_stamps;

/* Stamps less than burst_width_s after a lone stamp join it. period_s is a first guess. */
void fam_stamps_init(fam_stamps *self, int channels, double period_s, double burst_width_s);
void fam_stamps_update(fam_stamps *self, double stamp_s, const double *values,
                       const fam_timed_sink *sink);
/* Releases every waiting sample. More may follow, on the same clock. */
void fam_stamps_flush(fam_stamps *self, const fam_timed_sink *sink);

static inline double fam_stamps_next_period(double period_s, double spacing_s) {
    return 0.875 * period_s + 0.125 * (spacing_s < 2 * period_s ? spacing_s : 2 * period_s);
}

/* A short cut for loops. If one sample waits and this stamp simply follows it, does what an update
 * would, with latest_s as that sample's time, and leaves the caller to move the values. */
static inline bool fam_stamps_follow(fam_stamps *self, double stamp_s) {
    const double time_s = stamp_s + self->shift_s, step_s = time_s - self->burst_time_s;
    if (self->burst_count != 1 || self->released || self->holding || self->dropping ||
        !(step_s >= self->burst_width_s && step_s <= FAM_JUMP_S && stamp_s <= FAM_MAX_STAMP_S &&
          self->burst_time_s >= self->latest_s)) {
        return false;
    }
    self->period_s = fam_stamps_next_period(self->period_s, step_s);
    self->latest_s = self->burst_time_s;
    self->burst_time_s = time_s;
    return true;
}

#endif
