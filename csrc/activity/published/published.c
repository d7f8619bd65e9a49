#include "activity/published/published.h"

#include <string.h>

typedef struct {
    fam_published *self;
    const fam_sink *sink;
} relay;

fam_status fam_published_init(fam_published *self, fam_method method, const double *settings,
                              double rate_hz, const fam_segment *segment_of_sensor,
                              int sensor_count) {
    if (!(rate_hz > 0) || sensor_count < 1 || sensor_count > FAM_MAX_SENSORS) {
        return FAM_BAD_ARGUMENT;
    }
    memset(self, 0, sizeof *self);
    self->method = method;
    self->sensor_count = sensor_count;
    bool has_trunk = false;
    for (int sensor = 0; sensor < sensor_count; sensor++) {
        self->segment_of_sensor[sensor] = segment_of_sensor[sensor];
        has_trunk |= segment_of_sensor[sensor] == FAM_TRUNK;
    }
    if (method == FAM_ZHANG) {
        fam_zhang_settings own;
        memcpy(&own, settings, sizeof own);
        fam_reducer_init(&self->reducer, rate_hz, FAM_ZHANG_RATE_HZ);
        return fam_zhang_init(&self->zhang, &own);
    }
    if (method == FAM_YANG_HSU && has_trunk) {
        fam_yang_hsu_settings own;
        memcpy(&own, settings, sizeof own);
        fam_reducer_init(&self->reducer, rate_hz, FAM_YANG_HSU_RATE_HZ);
        return fam_yang_hsu_init(&self->yang_hsu, &own);
    }
    return FAM_BAD_ARGUMENT;
}

/* The method's own epoch has its tilts by segment; the default's has them by sensor. */
static fam_event merge(const fam_published *self, const fam_event *own, fam_event epoch) {
    for (int sensor = 0; sensor < self->sensor_count && epoch.code != FAM_NO_DATA; sensor++) {
        const double tilt_deg = own->epoch.tilt_deg[self->segment_of_sensor[sensor]];
        if (self->method == FAM_ZHANG && !isnan(tilt_deg)) {
            epoch.epoch.tilt_deg[sensor] = tilt_deg;
        }
    }
    if (epoch.code == FAM_NO_DATA || epoch.code == FAM_NOT_WORN) {
        return epoch;
    }
    epoch.code = own->code;
    if (self->method == FAM_ZHANG || own->code != FAM_WALKING) {
        epoch.epoch.step_frequency_hz = own->epoch.step_frequency_hz;
    }
    return epoch;
}

/* An epoch waits until the other side has given the same second. */
static void pair_up(fam_published *self, const fam_event *epoch, bool is_own,
                    const fam_sink *sink) {
    const int64_t second = is_own ? self->own_epochs++ : self->default_epochs++;
    fam_event *other = &self->waiting[second % FAM_WAITING_EPOCHS];
    if (second >= (is_own ? self->default_epochs : self->own_epochs)) {
        *other = *epoch;
    } else {
        fam_emit(sink, is_own ? merge(self, epoch, *other) : merge(self, other, *epoch));
    }
}

static void receive_own(void *context, const fam_event *event) {
    const relay *to = context;
    if (event->type == FAM_EPOCH) {
        pair_up(to->self, event, true, to->sink);
    } else {
        fam_emit(to->sink, *event);
    }
}

static void run_method(fam_published *self, const fam_body_frame *tick, const fam_sink *sink) {
    relay to = {self, sink};
    const fam_sink own = {receive_own, &to};
    if (self->method == FAM_ZHANG) {
        fam_zhang_update(&self->zhang, tick, &own);
    } else {
        fam_yang_hsu_update(&self->yang_hsu, &tick->segments[FAM_TRUNK], &own);
    }
}

void fam_published_update(fam_published *self, const fam_body_frame *frame, const fam_sink *sink) {
    if (self->reducer.sample_length == self->reducer.tick_length) {
        run_method(self, frame, sink);
        return;
    }
    fam_body_frame tick;
    double left = self->reducer.sample_length;
    while (fam_reducer_take(&self->reducer, frame, &left, &tick)) {
        run_method(self, &tick, sink);
    }
}

void fam_published_receive(fam_published *self, const fam_event *event, const fam_sink *sink) {
    const bool is_replaced =
        event->type == FAM_TRANSITION || (event->type == FAM_FALL && self->method == FAM_YANG_HSU);
    if (event->type == FAM_EPOCH) {
        pair_up(self, event, false, sink);
    } else if (!is_replaced) {
        fam_emit(sink, *event);
    }
}

void fam_published_calibrate(fam_published *self, fam_segment segment, fam_body_sample stance,
                             fam_body_sample zero_tilt) {
    if (self->method == FAM_ZHANG) {
        fam_zhang_calibrate(&self->zhang, segment, &stance, &zero_tilt);
    } else if (segment == FAM_TRUNK) {
        fam_yang_hsu_calibrate(&self->yang_hsu, &stance);
    }
}

void fam_published_assume(fam_published *self, fam_activity posture) {
    if (self->method == FAM_YANG_HSU) {
        self->yang_hsu.posture = posture;
    }
}

void fam_published_flush(fam_published *self, const fam_sink *sink) {
    /* Missing samples push out all that the method holds back, in 10 s at most. */
    const fam_body_frame missing = {0};
    const int64_t last = self->default_epochs;
    while (self->own_epochs <= last + 1) {
        run_method(self, &missing, sink);
    }
}
