#include "clock/resampler.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "clock/kernels.h"

/* Unix times in doubles are good to 0.2 µs, so a sample this near an output is on it. */
#define SNAP_S 2e-6
#define KNOT_WIDTH 0.125
/* More than the samples that wait at any time, and than those under the kernel. */
#define SETTLING_SAMPLES 8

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

static inline bool is_present(const double *vector, int32_t kind) {
    const double limit = kind == FAM_VECTOR_ACC   ? FAM_MAX_ACC_M_S2
                         : kind == FAM_VECTOR_GYR ? FAM_MAX_GYR_RAD_S
                                                  : (double)FLT_MAX;
    const double x = fabs(vector[0]), y = fabs(vector[1]), z = fabs(vector[2]);
    return x <= limit && y <= limit && z <= limit && (kind != FAM_VECTOR_ACC || x + y + z > 0);
}

/* From here on the number of vectors is an argument, so that loops unroll where it is constant. */
FAM_INLINE void emit_before(fam_resampler *self, int vectors, double end,
                            const fam_resampler_sink *sink) {
    for (; (double)self->next_output < end; self->next_output++) {
        const double position = (double)self->next_output;
        while (self->knot_before_output + 1 < self->knots &&
               knot(self, self->knot_before_output + 1)->position <= position + self->snap) {
            self->knot_before_output++;
        }
        double out[FAM_CLOCK_MAX_CHANNELS];
        interpolate(self, 3 * vectors, position, out);
        low_pass(self, 3 * vectors, position, out);
        sink->sample(sink->context, out);
    }
}

FAM_INLINE void close_knot(fam_resampler *self, int vectors, const fam_resampler_sink *sink) {
    fam_knot *newest = knot(self, self->knots++);
    if (self->open_inputs > 1) {
        newest->position /= self->open_inputs;
    }
    newest->position += self->open_position;
    self->open_inputs = 0;
    for (int vector = 0; vector < vectors; vector++) {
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
        emit_before(self, vectors, filtered < interpolated ? filtered : interpolated, sink);
    }
}

/* The last sample stands for one input period, as every other does. */
static void end_run(fam_resampler *self, const fam_resampler_sink *sink) {
    if (self->open_inputs) {
        close_knot(self, self->settings.vectors, sink);
    }
    if (self->knots) {
        const double period = self->stamps.period_s * self->settings.rate_hz;
        const double held = fmin(period, self->bridged) - 0.5;
        emit_before(self, self->settings.vectors,
                    knot(self, self->knots - 1)->position + fmax(held, self->snap), sink);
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

FAM_INLINE void add(fam_resampler *self, int vectors, double time_s, const double *values,
                    const fam_resampler_sink *sink) {
    const double position = time_s * self->settings.rate_hz;
    const double step = position - self->open_position;
    if (!self->open_inputs || step > self->bridged + self->snap) {
        end_run(self, sink);
        begin_run(self, position, sink);
    } else if (step >= KNOT_WIDTH - self->snap * KNOT_WIDTH) {
        close_knot(self, vectors, sink);
    }
    fam_knot *open = knot(self, self->knots);
    if (self->open_inputs++) {
        open->position += step;
    } else {
        open->position = 0;
        self->open_position = position;
    }
    for (int vector = 0; vector < vectors; vector++) {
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

static void receive(void *context, double time_s, const double *values) {
    const relay *onward = context;
    add(onward->resampler, onward->resampler->settings.vectors, time_s, values, onward->sink);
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

static inline bool is_on_output(const fam_resampler *self, double time_s, double output) {
    return fabs(time_s * self->settings.rate_hz - output) < 0.5 * self->snap;
}

/* How many of the stamps fall one on each output, from the first stamp's. */
static size_t count_on_clock(const fam_resampler *self, const double *stamps_s, size_t count) {
    const double origin_s = self->settings.origin_s, shift_s = self->stamps.shift_s;
    const double first = floor((stamps_s[0] - origin_s + shift_s) * self->settings.rate_hz + 0.5);
    size_t index = 0;
    while (index < count &&
           is_on_output(self, stamps_s[index] - origin_s + shift_s, first + (double)index)) {
        index++;
    }
    return index;
}

/* Takes the samples for as long as each stamp simply follows the last. Returns how many. */
FAM_INLINE size_t follow(fam_resampler *self, int vectors, const double *stamps_s,
                         const double *values, size_t count, const fam_resampler_sink *sink) {
    const size_t channels = 3 * (size_t)vectors;
    const double *waiting = self->stamps.burst;
    size_t taken = 0;
    while (taken < count &&
           fam_stamps_follow(&self->stamps, stamps_s[taken] - self->settings.origin_s)) {
        add(self, vectors, self->stamps.latest_s, waiting, sink);
        waiting = values + taken++ * channels;
    }
    if (taken) {
        memcpy(self->stamps.burst, waiting, channels * sizeof *waiting);
    }
    return taken;
}

static void update_each(fam_resampler *self, const double *stamps_s, const double *values,
                        size_t count, const fam_resampler_sink *sink) {
    const int vectors = self->settings.vectors;
    const size_t channels = 3 * (size_t)vectors;
    for (size_t done = 0; done < count;) {
        fam_resampler_update(self, stamps_s[done], values + done * channels, sink);
        done++;
        const double *rest = values + done * channels;
        done += vectors == 1   ? follow(self, 1, stamps_s + done, rest, count - done, sink)
                : vectors == 2 ? follow(self, 2, stamps_s + done, rest, count - done, sink)
                               : follow(self, vectors, stamps_s + done, rest, count - done, sink);
    }
}

static void pass_sample(const fam_resampler *self, const double *values,
                        const fam_resampler_sink *sink) {
    double out[FAM_CLOCK_MAX_CHANNELS];
    for (int vector = 0; vector < self->settings.vectors; vector++) {
        const bool present = is_present(values + 3 * vector, self->settings.kinds[vector]);
        for (int channel = 3 * vector; channel < 3 * vector + 3; channel++) {
            out[channel] = present ? values[channel] : (double)NAN;
        }
    }
    sink->sample(sink->context, out);
}

/* Samples that are all on the clock. Those in the middle skip the knots, and those at each end go
 * the long way, which leaves the state as single updates would. */
static void pass_through(fam_resampler *self, const double *stamps_s, const double *values,
                         size_t count, const fam_resampler_sink *sink) {
    const size_t channels = 3 * (size_t)self->settings.vectors;
    fam_stamps *stamps = &self->stamps;
    const double origin_s = self->settings.origin_s;
    fam_resampler_update(self, stamps_s[0], values, sink);
    size_t done = 1 + follow(self, self->settings.vectors, stamps_s + 1, values + channels,
                             SETTLING_SAMPLES - 1, sink);
    /* In the steady state, four samples wait. */
    if (done == SETTLING_SAMPLES &&
        is_on_output(self, stamps->burst_time_s, (double)self->next_output + 3)) {
        const size_t first_waiting = done - 4;
        while (done < count - SETTLING_SAMPLES &&
               fam_stamps_follow(stamps, stamps_s[done] - origin_s)) {
            done++;
        }
        if (done > SETTLING_SAMPLES) {
            for (size_t index = first_waiting; index < done; index++) {
                pass_sample(self, values + index * channels, sink);
            }
            self->next_output += (int64_t)(done - first_waiting);
            self->knots = self->knot_before_output = self->open_inputs = 0;
            memset(self->open_present, 0, sizeof self->open_present);
            memcpy(stamps->burst, values + (done - 1) * channels, channels * sizeof *values);
        }
    }
    update_each(self, stamps_s + done, values + done * channels, count - done, sink);
}

void fam_resampler_update_many(fam_resampler *self, const double *stamps_s, const double *values,
                               size_t count, const fam_resampler_sink *sink) {
    const size_t channels = 3 * (size_t)self->settings.vectors, stretch = 16 * SETTLING_SAMPLES;
    for (size_t done = 0, taken; done < count; done += taken) {
        taken = count_on_clock(self, stamps_s + done, count - done);
        if (taken >= stretch) {
            pass_through(self, stamps_s + done, values + done * channels, taken, sink);
        } else {
            taken = count - done < stretch ? count - done : stretch;
            update_each(self, stamps_s + done, values + done * channels, taken, sink);
        }
    }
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
