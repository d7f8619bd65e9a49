/* Samples in, events out: the whole activity core behind one struct that the caller owns.
 *
 * The struct holds no pointers, so a copy of its bytes is a tracker that resumes exactly. */
#ifndef FAM_TRACKER_H
#define FAM_TRACKER_H

#include "activity/adaptive.h"
#include "activity/published/published.h"

#define FAM_MIN_RATE_HZ 8
#define FAM_MAX_RATE_HZ 4000

typedef struct {
    fam_segment segment;
    fam_xyz up, forward; /* in the sensor's axes, when the wearer stands; zero if unknown */
} fam_sensor;

typedef struct {
    double rate_hz;
    int32_t sensor_count;
    fam_sensor sensors[FAM_MAX_SENSORS];
    fam_adaptive_settings adaptive; /* usually FAM_ADAPTIVE_DEFAULTS */
    fam_method method;
    const double *published_settings; /* for any method but FAM_ADAPTIVE */
} fam_tracker_settings;

typedef struct {
    double rate_hz;
    fam_method method;
    bool ended;
    bool calibrates_against_wall;
    uint32_t sensors_to_calibrate; /* bits: those that had no samples when asked */
    fam_activity last_published;
    fam_sampler sampler;
    fam_adaptive_method adaptive;
    fam_published published; /* last, since FAM_ADAPTIVE has no use for it */
} fam_tracker;

fam_status fam_tracker_init(fam_tracker *self, const fam_tracker_settings *settings);

/* Each frame is a 3-vector for each sensor, in m/s^2 and rad/s. gyr may be NULL. */
void fam_tracker_update(fam_tracker *self, const double *acc, const double *gyr, size_t frames,
                        const fam_sink *sink);

/* Frames that were never received. */
void fam_tracker_skip(fam_tracker *self, size_t frames, const fam_sink *sink);

/* Gives what is still pending and ends the stream: later frames are ignored. */
void fam_tracker_flush(fam_tracker *self, const fam_sink *sink);

/* The wearer is standing still, or the sensors are held against a wall. */
void fam_tracker_calibrate(fam_tracker *self, bool against_wall);

/* Carries on from the posture in which an earlier stream ended. */
void fam_tracker_assume(fam_tracker *self, fam_activity posture);

/* The best guesses for this moment. */
fam_activity fam_tracker_activity(const fam_tracker *self);
double fam_tracker_tilt_deg(const fam_tracker *self, int sensor);

static inline fam_mounting *fam_tracker_mounting(fam_tracker *self, int sensor) {
    return &self->adaptive.mountings[self->adaptive.segment_of[sensor]];
}

/* How many of the struct's first bytes are in use. */
static inline size_t fam_tracker_bytes(const fam_tracker *self) {
    return self->method == FAM_ADAPTIVE ? offsetof(fam_tracker, published) : sizeof *self;
}

#endif
