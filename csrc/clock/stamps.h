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
    bool started, holding;
    double burst_width_s;
    double period_s;     /* running estimate of the time between samples */
    double shift_s;      /* added to stamps, to undo resets */
    double burst_time_s; /* of the burst's first sample */
    double held_stamp_s; /* a jump that waits for the next stamp */
    fam_stamp_faults faults;
    double held[FAM_CLOCK_MAX_CHANNELS];
    double burst[FAM_BURST_VALUES];
} fam_stamps;

/* Stamps less than burst_width_s after a burst's first belong to it. period_s is a first guess. */
void fam_stamps_init(fam_stamps *self, int channels, double period_s, double burst_width_s);
void fam_stamps_update(fam_stamps *self, double stamp_s, const double *values,
                       const fam_timed_sink *sink);
/* Releases every waiting sample. More may follow, on the same clock. */
void fam_stamps_flush(fam_stamps *self, const fam_timed_sink *sink);

#endif
