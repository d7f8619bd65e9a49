/* Puts unevenly stamped samples on an even clock, one sample at a time.
 *
 * A sample is up to six 3-vectors, each of which may be missing while the others go on. Output k
 * is for the time origin + k / rate. Input at 1.5 times the rate or more is low-passed with a
 * cubic kernel four outputs wide; slower input is interpolated by a cubic, and input that is
 * already on the clock passes through unchanged. Outputs lag by about four periods. */
#ifndef FAM_RESAMPLER_H
#define FAM_RESAMPLER_H

#include "clock/stamps.h"

/* A hole of up to this, or 2.5 input periods, is bridged; a longer one is a gap. */
#define FAM_BRIDGED_S 0.25
#define FAM_RESAMPLER_KNOTS 64

/* Decides which values mark a vector as missing. NaN and infinity always do. */
typedef enum { FAM_VECTOR_ACC, FAM_VECTOR_GYR, FAM_VECTOR_OTHER } fam_vector_kind;

typedef struct {
    double rate_hz;
    double input_rate_hz; /* a first guess: rate_hz will do if it is not known */
    double origin_s;      /* the stamp of output 0, or NaN for the first stamp */
    int32_t vectors;
    int32_t kinds[FAM_CLOCK_MAX_VECTORS]; /* each a fam_vector_kind */
} fam_resampler_settings;

typedef struct {
    void (*sample)(void *context, const double *values); /* NaN for a missing vector */
    void (*gap)(void *context, int64_t count);           /* outputs with no data at all */
    void *context;
} fam_resampler_sink;

/* The mean of the inputs within an eighth of an output period: usually one input. */
typedef struct {
    double position; /* in output periods from the origin */
    double values[FAM_CLOCK_MAX_CHANNELS];
} fam_knot;

typedef struct {
    fam_resampler_settings settings;
    double snap, bridged; /* in output periods */
    int64_t next_output;
    /* Knots are numbered from the last gap. Knot number `knots` is still being summed. */
    int64_t knots, knot_before_output;
    double open_position;
    int32_t open_inputs, open_present[FAM_CLOCK_MAX_VECTORS];
    fam_knot ring[FAM_RESAMPLER_KNOTS];
    fam_stamps stamps;
} fam_resampler;

fam_status fam_resampler_init(fam_resampler *self, fam_resampler_settings settings);
/* values holds 3 * vectors numbers. A sample whose stamp is not finite is dropped. */
void fam_resampler_update(fam_resampler *self, double stamp_s, const double *values,
                          const fam_resampler_sink *sink);
/* The same as count updates, but faster. values holds the samples one after another. */
void fam_resampler_update_many(fam_resampler *self, const double *stamps_s, const double *values,
                               size_t count, const fam_resampler_sink *sink);
/* Gives every output up to the end of the last sample. More may follow, on the same clock. */
void fam_resampler_flush(fam_resampler *self, const fam_resampler_sink *sink);
/* After a flush: the caller has filled count outputs itself, so they are never given. */
void fam_resampler_skip(fam_resampler *self, int64_t count);

#endif
