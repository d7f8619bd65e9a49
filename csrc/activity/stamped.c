#include "activity/stamped.h"

#include <string.h>

typedef struct {
    fam_tracker *tracker;
    const fam_sink *sink;
} destination;

fam_status fam_stamped_init(fam_resampler *clock, const fam_tracker *tracker) {
    int count = tracker->sampler.sensor_count;
    fam_resampler_settings settings = {.rate_hz = tracker->rate_hz,
                                       .input_rate_hz = tracker->rate_hz,
                                       .origin_s = NAN,
                                       .vectors = 2 * count};
    for (int vector = 0; vector < settings.vectors; vector++) {
        settings.kinds[vector] = vector < count ? FAM_VECTOR_ACC : FAM_VECTOR_GYR;
    }
    return fam_resampler_init(clock, settings);
}

static void pass_frame(void *context, const double *values) {
    const destination *to = context;
    const double *gyr = values + 3 * to->tracker->sampler.sensor_count;
    fam_tracker_update(to->tracker, values, gyr, 1, to->sink);
}

static void pass_gap(void *context, int64_t frames) {
    const destination *to = context;
    fam_tracker_skip(to->tracker, (size_t)frames, to->sink);
}

void fam_stamped_update(fam_resampler *clock, fam_tracker *tracker, const double *stamps_s,
                        const double *acc, const double *gyr, size_t frames, const fam_sink *sink) {
    fam_resampler_sink even = {pass_frame, pass_gap, &(destination){tracker, sink}};
    size_t width = 3 * (size_t)tracker->sampler.sensor_count;
    double values[FAM_CLOCK_MAX_CHANNELS] = {0};
    for (size_t frame = 0; frame < frames; frame++) {
        memcpy(values, acc + frame * width, width * sizeof *values);
        if (gyr) {
            memcpy(values + width, gyr + frame * width, width * sizeof *values);
        }
        fam_resampler_update(clock, stamps_s[frame], values, &even);
    }
}

void fam_stamped_drain(fam_resampler *clock, fam_tracker *tracker, const fam_sink *sink) {
    fam_resampler_sink even = {pass_frame, pass_gap, &(destination){tracker, sink}};
    fam_resampler_flush(clock, &even);
}
