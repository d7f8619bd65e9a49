#include "clock/resampler.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Unix times in doubles are good to 0.2 µs, so a sample this near an output is on it. */
#define SNAP_S 2e-6
#define KNOT_WIDTH 0.125
#define KERNEL_REACH 2.0
/* With fewer knots under the kernel, nothing can fold to below a quarter of the output rate. */
#define MIN_KNOTS_TO_FILTER 6
#define MIN_KERNEL_WEIGHT 0.5

typedef struct {
    fam_resampler *resampler;
    const fam_resampler_sink *sink;
} relay;

fam_status fam_resampler_init(fam_resampler *self, fam_resampler_settings settings) {
    const bool rates_usable = settings.rate_hz >= 1e-3 && settings.rate_hz <= 1e5 &&
                              settings.input_rate_hz >= 1e-3 && settings.input_rate_hz <= 1e6;
    if (!rates_usable || isinf(settings.origin_s) || settings.vectors < 1 ||
        settings.vectors > FAM_CLOCK_MAX_VECTORS) {
        return FAM_BAD_ARGUMENT;
    }
    memset(self, 0, sizeof *self);
    self->settings = settings;
    self->snap = SNAP_S * settings.rate_hz;
    self->bridged = fmax(FAM_BRIDGED_S, 2.5 / settings.input_rate_hz) * settings.rate_hz;
    fam_stamps_init(&self->stamps, 3 * settings.vectors, 1 / settings.input_rate_hz,
                    0.45 / fmax(settings.rate_hz, settings.input_rate_hz));
    return FAM_OK;
}

static fam_knot *knot(fam_resampler *self, int64_t number) {
    return &self->ring[number & (FAM_RESAMPLER_KNOTS - 1)];
}

/* The nearest knot that exists, so that the ends of a run need no cases of their own. */
static const fam_knot *clamped_knot(fam_resampler *self, int64_t number) {
    return knot(self, number < 0 ? 0 : number < self->knots ? number : self->knots - 1);
}

static bool is_present(const double *vector, int32_t kind) {
    const double limit = kind == FAM_VECTOR_ACC   ? FAM_MAX_ACC_M_S2
                         : kind == FAM_VECTOR_GYR ? FAM_MAX_GYR_RAD_S
                                                  : (double)FLT_MAX;
    const double x = fabs(vector[0]), y = fabs(vector[1]), z = fabs(vector[2]);
    return x <= limit && y <= limit && z <= limit && (kind != FAM_VECTOR_ACC || x + y + z > 0);
}

/* A Hermite cubic: its slopes span two intervals, so close stamps cannot make it swing. */
static void interpolate(fam_resampler *self, double position, double *out) {
    const int channels = 3 * self->settings.vectors;
    const int64_t number = self->knot_before_output;
    const fam_knot *left = knot(self, number), *right = clamped_knot(self, number + 1);
    if (position - left->position <= self->snap || left == right) {
        for (int first = 0; first < channels; first += 3) {
            memcpy(out + first, left->values + first, 3 * sizeof *out);
        }
        return;
    }
    const fam_knot *before = clamped_knot(self, number - 1);
    const fam_knot *after = clamped_knot(self, number + 2);
    const double width = right->position - left->position;
    const double t = (position - left->position) / width;
    const double left_scale = width / (right->position - before->position);
    const double right_scale = width / (after->position - left->position);
    const double left_bend = t * (1 - t) * (1 - t), right_bend = t * t * (1 - t);
    for (int first = 0; first < channels; first += 3) {
        const bool curved = !isnan(before->values[first] + after->values[first]);
        for (int channel = first; channel < first + 3; channel++) {
            const double from = left->values[channel], to = right->values[channel];
            const double rise = to - from;
            out[channel] = from + t * rise;
            if (curved) {
                out[channel] += left_bend * (left_scale * (to - before->values[channel]) - rise) -
                                right_bend * (right_scale * (after->values[channel] - from) - rise);
            }
        }
    }
}

/* Catmull-Rom: flat through the band of body movement, so an impact keeps most of its height. */
static double kernel(double distance) {
    return distance < 1 ? (1.5 * distance - 2.5) * distance * distance + 1
                        : ((2.5 - 0.5 * distance) * distance - 4) * distance + 2;
}

/* Overwrites each vector of out that has enough data under the kernel. */
static void low_pass(fam_resampler *self, double position, double *out) {
    const double reach = KERNEL_REACH + self->snap;
    int64_t first = self->knot_before_output, last = first;
    while (first > 0 && position - knot(self, first - 1)->position < reach) {
        first--;
    }
    while (last + 1 < self->knots && knot(self, last + 1)->position - position < reach) {
        last++;
    }
    const int count = (int)(last - first + 1);
    if (count < MIN_KNOTS_TO_FILTER) {
        return;
    }
    double weights[FAM_RESAMPLER_KNOTS];
    for (int index = 0; index < count; index++) {
        const int64_t number = first + index;
        const double share = 0.5 * (clamped_knot(self, number + 1)->position -
                                    clamped_knot(self, number - 1)->position);
        const double distance = fabs(knot(self, number)->position - position);
        weights[index] = distance < KERNEL_REACH ? (share < 1 ? share : 1) * kernel(distance) : 0;
    }
    for (int channel = 0; channel < 3 * self->settings.vectors; channel += 3) {
        double total = 0, x = 0, y = 0, z = 0;
        for (int index = 0; index < count; index++) {
            const double *vector = knot(self, first + index)->values + channel;
            if (!isnan(vector[0])) {
                total += weights[index];
                x += weights[index] * vector[0];
                y += weights[index] * vector[1];
                z += weights[index] * vector[2];
            }
        }
        if (total >= MIN_KERNEL_WEIGHT) {
            out[channel] = x / total;
            out[channel + 1] = y / total;
            out[channel + 2] = z / total;
        }
    }
}

static void emit_before(fam_resampler *self, double end, const fam_resampler_sink *sink) {
    for (; (double)self->next_output < end; self->next_output++) {
        const double position = (double)self->next_output;
        while (self->knot_before_output + 1 < self->knots &&
               knot(self, self->knot_before_output + 1)->position <= position + self->snap) {
            self->knot_before_output++;
        }
        double out[FAM_CLOCK_MAX_CHANNELS];
        interpolate(self, position, out);
        low_pass(self, position, out);
        sink->sample(sink->context, out);
    }
}

static void close_knot(fam_resampler *self, const fam_resampler_sink *sink) {
    fam_knot *newest = knot(self, self->knots++);
    if (self->open_inputs > 1) {
        newest->position /= self->open_inputs;
    }
    newest->position += self->open_position;
    self->open_inputs = 0;
    for (int vector = 0; vector < self->settings.vectors; vector++) {
        const int32_t present = self->open_present[vector];
        for (int channel = 3 * vector; present != 1 && channel < 3 * vector + 3; channel++) {
            newest->values[channel] = present ? newest->values[channel] / present : (double)NAN;
        }
        self->open_present[vector] = 0;
    }
    /* Knots from before the origin, or from skipped outputs, must not lap the ring. */
    if (newest->position <= (double)self->next_output) {
        self->knot_before_output = self->knots - 1;
    }
    if (self->knots >= 2) {
        const double filtered = newest->position - KERNEL_REACH + self->snap;
        const double interpolated = knot(self, self->knots - 2)->position - self->snap;
        emit_before(self, filtered < interpolated ? filtered : interpolated, sink);
    }
}

/* The last sample stands for one input period, as every other does. */
static void end_run(fam_resampler *self, const fam_resampler_sink *sink) {
    if (self->open_inputs) {
        close_knot(self, sink);
    }
    if (self->knots) {
        const double period = self->stamps.period_s * self->settings.rate_hz;
        const double held = fmin(period, self->bridged) - 0.5;
        emit_before(self, knot(self, self->knots - 1)->position + fmax(held, self->snap), sink);
    }
    self->knots = self->knot_before_output = 0;
}

static void begin_run(fam_resampler *self, double position, const fam_resampler_sink *sink) {
    const int64_t nearest_output = (int64_t)floor(position + 0.5);
    if (nearest_output > self->next_output) {
        sink->gap(sink->context, nearest_output - self->next_output);
        self->next_output = nearest_output;
    }
}

static void receive(void *context, double time_s, const double *values) {
    fam_resampler *self = ((relay *)context)->resampler;
    const fam_resampler_sink *sink = ((relay *)context)->sink;
    const double position = time_s * self->settings.rate_hz;
    const double step = position - self->open_position;
    if (!self->open_inputs || step > self->bridged + self->snap) {
        end_run(self, sink);
        begin_run(self, position, sink);
    } else if (step >= KNOT_WIDTH - self->snap * KNOT_WIDTH) {
        close_knot(self, sink);
    }
    fam_knot *open = knot(self, self->knots);
    if (self->open_inputs++) {
        open->position += step;
    } else {
        open->position = 0;
        self->open_position = position;
    }
    for (int vector = 0; vector < self->settings.vectors; vector++) {
        const double *from = values + 3 * vector;
        double *sum = open->values + 3 * vector;
        if (!is_present(from, self->settings.kinds[vector])) {
            continue;
        }
        if (self->open_present[vector]++) {
            for (int axis = 0; axis < 3; axis++) {
                sum[axis] += from[axis];
            }
        } else {
            memcpy(sum, from, 3 * sizeof *sum);
        }
    }
}

void fam_resampler_update(fam_resampler *self, double stamp_s, const double *values,
                          const fam_resampler_sink *sink) {
    if (isnan(self->settings.origin_s) && isfinite(stamp_s)) {
        self->settings.origin_s = stamp_s;
    }
    relay onward = {self, sink};
    const fam_timed_sink placed = {receive, &onward};
    fam_stamps_update(&self->stamps, stamp_s - self->settings.origin_s, values, &placed);
}

void fam_resampler_flush(fam_resampler *self, const fam_resampler_sink *sink) {
    relay onward = {self, sink};
    const fam_timed_sink placed = {receive, &onward};
    fam_stamps_flush(&self->stamps, &placed);
    end_run(self, sink);
}

void fam_resampler_skip(fam_resampler *self, int64_t count) {
    self->next_output += count;
}
