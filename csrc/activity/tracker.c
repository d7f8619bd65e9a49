#include "activity/tracker.h"

#include <string.h>

/* Short enough to follow a movement, long enough to hide a sensor's noise. */
#define LIVE_TILT_TICKS 5

static bool are_usable(const fam_tracker_settings *settings) {
    uint32_t worn = 0;
    if (!(settings->rate_hz >= FAM_MIN_RATE_HZ && settings->rate_hz <= FAM_MAX_RATE_HZ) ||
        settings->sensor_count < 1 || settings->sensor_count > FAM_MAX_SENSORS) {
        return false;
    }
    for (int sensor = 0; sensor < settings->sensor_count; sensor++) {
        uint32_t segment = settings->sensors[sensor].segment;
        if (segment >= FAM_MAX_SENSORS || worn & 1u << segment) {
            return false;
        }
        worn |= 1u << segment;
    }
    return settings->method == FAM_ADAPTIVE || settings->published_settings;
}

fam_status fam_tracker_init(fam_tracker *self, const fam_tracker_settings *settings) {
    if (!are_usable(settings)) {
        return FAM_BAD_ARGUMENT;
    }
    fam_segment segment_of[FAM_MAX_SENSORS];
    int count = settings->sensor_count;
    for (int sensor = 0; sensor < count; sensor++) {
        segment_of[sensor] = settings->sensors[sensor].segment;
    }
    memset(self, 0, sizeof *self);
    self->rate_hz = settings->rate_hz;
    self->method = settings->method;
    self->last_published = FAM_UNKNOWN_POSTURE;
    fam_sampler_init(&self->sampler, self->rate_hz, count);
    fam_adaptive_method_init(&self->adaptive, settings->adaptive, self->rate_hz, segment_of, count);
    for (int sensor = 0; sensor < count; sensor++) {
        const fam_sensor *given = &settings->sensors[sensor];
        fam_mounting_init(fam_tracker_mounting(self, sensor), given->up, given->forward);
    }
    if (self->method == FAM_ADAPTIVE) {
        return FAM_OK;
    }
    return fam_published_init(&self->published, self->method, settings->published_settings,
                              self->rate_hz, segment_of, count);
}

static fam_xyz latest_acc(const fam_tracker *self, int sensor, int ticks) {
    return fam_history_latest(&self->adaptive.history, &self->sampler, sensor,
                              self->adaptive.segment_of[sensor], ticks);
}

static void calibrate_sensors(fam_tracker *self) {
    for (int sensor = 0; sensor < self->sampler.sensor_count; sensor++) {
        fam_xyz acc = latest_acc(self, sensor, FAM_TICKS_PER_S);
        if (self->sensors_to_calibrate & 1u << sensor && fam_is_known(acc)) {
            fam_mounting_calibrate(fam_tracker_mounting(self, sensor), acc,
                                   self->calibrates_against_wall);
            self->sensors_to_calibrate &= ~(1u << sensor);
            if (fam_tracker_mounting(self, sensor)->contradicted) {
                self->adaptive.doubts |= FAM_UP_LOOKS_WRONG;
            }
        }
    }
}

void fam_tracker_calibrate(fam_tracker *self, bool against_wall) {
    self->calibrates_against_wall = against_wall;
    self->sensors_to_calibrate = (1u << self->sampler.sensor_count) - 1;
    calibrate_sensors(self);
    if (!against_wall) {
        self->adaptive.standing_second = self->adaptive.history.seconds + 1;
        fam_published_assume(&self->published, FAM_STANDING);
    }
}

void fam_tracker_assume(fam_tracker *self, fam_activity posture) {
    fam_posture_assume(&self->adaptive.posture, posture);
    fam_published_assume(&self->published, posture);
}

static void end_second(fam_tracker *self, int64_t end_s, const fam_sink *sink) {
    if (self->sensors_to_calibrate) {
        calibrate_sensors(self);
    }
    fam_adaptive_method_update(&self->adaptive, &self->sampler, end_s, sink);
    fam_sampler_next_second(&self->sampler);
}

static void run_default(fam_tracker *self, const double *acc, const double *gyr, size_t frames,
                        const fam_sink *sink) {
    size_t width = 3 * (size_t)self->sampler.sensor_count;
    for (size_t done = 0; done < frames;) {
        done += fam_sampler_take(&self->sampler, acc ? acc + done * width : NULL,
                                 gyr ? gyr + done * width : NULL, frames - done);
        if (fam_sampler_is_full(&self->sampler)) {
            end_second(self, INT64_MAX, sink);
        }
    }
}

/* The way to the caller's sink when a published method runs. */
typedef struct {
    fam_tracker *tracker;
    const fam_sink *sink;
} relay;

static void pass_merged(void *context, const fam_event *event) {
    const relay *to = context;
    if (event->type == FAM_EPOCH) {
        to->tracker->last_published = (fam_activity)event->code;
    }
    fam_emit(to->sink, *event);
}

static void pass_default(void *context, const fam_event *event) {
    const relay *to = context;
    fam_published_receive(&to->tracker->published, event, &(fam_sink){pass_merged, context});
}

static void feed_published(fam_tracker *self, const double *acc, const double *gyr, size_t frames,
                           const fam_sink *sink) {
    size_t count = (size_t)self->sampler.sensor_count;
    fam_body_frame body = {0};
    for (size_t frame = 0; frame < frames; frame++) {
        for (size_t sensor = 0; acc && sensor < count; sensor++) {
            size_t at = 3 * (frame * count + sensor);
            fam_segment segment = self->adaptive.segment_of[sensor];
            body.segments[segment] = fam_mounting_to_body(&self->adaptive.mountings[segment],
                                                          acc + at, gyr ? gyr + at : NULL);
        }
        fam_published_update(&self->published, &body, sink);
    }
}

static fam_body_sample in_body_axes(const fam_mounting *mounting, fam_xyz direction) {
    return fam_mounting_to_body(mounting, (double[]){direction.x, direction.y, direction.z}, NULL);
}

static void share_calibration(fam_tracker *self) {
    for (int segment = 0; segment < FAM_MAX_SENSORS; segment++) {
        const fam_mounting *mounting = &self->adaptive.mountings[segment];
        fam_xyz stance = mounting->calibrated ? mounting->up : mounting->vertical;
        fam_xyz zero_tilt = fam_is_known(mounting->vertical) ? mounting->vertical : stance;
        fam_published_calibrate(&self->published, (fam_segment)segment,
                                in_body_axes(mounting, stance), in_body_axes(mounting, zero_tilt));
    }
}

/* A mounting changes only between seconds, so both pipelines take a second's frames together. */
static void run_published(fam_tracker *self, const double *acc, const double *gyr, size_t frames,
                          const fam_sink *sink) {
    relay to = {self, sink};
    size_t width = 3 * (size_t)self->sampler.sensor_count;
    while (frames > 0) {
        size_t taken = fam_sampler_take(&self->sampler, acc, gyr, frames);
        feed_published(self, acc, gyr, taken, &(fam_sink){pass_merged, &to});
        if (fam_sampler_is_full(&self->sampler)) {
            end_second(self, INT64_MAX, &(fam_sink){pass_default, &to});
            share_calibration(self);
        }
        acc = acc ? acc + taken * width : NULL;
        gyr = gyr ? gyr + taken * width : NULL;
        frames -= taken;
    }
}

void fam_tracker_update(fam_tracker *self, const double *acc, const double *gyr, size_t frames,
                        const fam_sink *sink) {
    if (self->ended) {
        return;
    }
    if (self->method == FAM_ADAPTIVE) {
        run_default(self, acc, gyr, frames, sink);
    } else {
        run_published(self, acc, gyr, frames, sink);
    }
}

void fam_tracker_skip(fam_tracker *self, size_t frames, const fam_sink *sink) {
    fam_tracker_update(self, NULL, NULL, frames, sink);
}

static void flush_default(fam_tracker *self, const fam_sink *sink) {
    int64_t end_s = self->adaptive.history.seconds;
    /* Missing frames carry every stage past the end, exactly as a gap would. */
    while (self->adaptive.history.seconds <= end_s + FAM_EPOCH_LAG_S) {
        fam_sampler_take(&self->sampler, NULL, NULL, SIZE_MAX);
        end_second(self, end_s, sink);
    }
}

void fam_tracker_flush(fam_tracker *self, const fam_sink *sink) {
    if (self->ended) {
        return;
    }
    self->ended = true;
    if (self->method == FAM_ADAPTIVE) {
        flush_default(self, sink);
    } else {
        relay to = {self, sink};
        flush_default(self, &(fam_sink){pass_default, &to});
        fam_published_flush(&self->published, &(fam_sink){pass_merged, &to});
    }
}

fam_activity fam_tracker_activity(const fam_tracker *self) {
    fam_activity guess = fam_adaptive_method_guess(&self->adaptive, &self->sampler);
    if (self->method == FAM_ADAPTIVE || guess == FAM_NO_DATA) {
        return guess;
    }
    return self->last_published == FAM_NO_DATA ? FAM_UNKNOWN_POSTURE : self->last_published;
}

double fam_tracker_tilt_deg(const fam_tracker *self, int sensor) {
    fam_segment segment = self->adaptive.segment_of[sensor];
    fam_xyz acc = latest_acc(self, sensor, LIVE_TILT_TICKS);
    return fam_rounded(fam_mounting_tilt_deg(&self->adaptive.mountings[segment], segment, acc),
                       100);
}
