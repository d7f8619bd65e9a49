#include "filters/butterworth.h"

#include "common/cpu.h"
#include "filters/sample.h"

#if FAM_HAS_AVX2_PATH
#include <immintrin.h>
#endif

/* Rows are taken in tiles that stay in the first cache while each section passes over them. */
#define TILE_ROWS 64
/* Silence would decay into denormal numbers, which are a hundred times slower. */
#define NEGLIGIBLE 1e-200

/* Some neighbouring channels over some rows. Section k keeps its two delays in rows 2k and
 * 2k + 1 of `state`; a NaN in row 0 marks a channel that has not started. */
typedef struct {
    double *state, *out;
    const double *in;
    ptrdiff_t width, channels, count, stride;
} tile;

fam_status fam_butterworth_init(fam_butterworth *self, double rate_hz, double cutoff_hz, int order,
                                bool highpass, ptrdiff_t channels) {
    if (!(cutoff_hz > 0 && cutoff_hz < rate_hz / 2) || order < 1 ||
        order > FAM_BUTTERWORTH_MAX_ORDER || channels < 1) {
        return FAM_BAD_ARGUMENT;
    }
    *self = (fam_butterworth){
        .dc_gain = highpass ? 0 : 1, .section_count = (order + 1) / 2, .channels = channels};
    const double k = tan(FAM_PI * cutoff_hz / rate_hz), sign = highpass ? -1 : 1;
    for (int pair = 0; pair < order / 2; pair++) {
        const double damping = 2 * k * sin(FAM_PI * (2 * pair + 1) / (2 * order));
        const double a0 = 1 + damping + k * k, b0 = (highpass ? 1 : k * k) / a0;
        self->sections[pair] =
            (fam_biquad){b0, 2 * sign * b0, b0, 2 * (k * k - 1) / a0, (1 - damping + k * k) / a0};
    }
    if (order % 2) {
        const double b0 = (highpass ? 1 : k) / (1 + k);
        self->sections[order / 2] = (fam_biquad){b0, sign * b0, 0, (k - 1) / (k + 1), 0};
    }
    return FAM_OK;
}

void fam_butterworth_reset(fam_butterworth *self, double *state) {
    self->rows_in_tile = 0;
    for (ptrdiff_t i = 0; i < 2 * self->section_count * self->channels; i++) {
        state[i] = NAN;
    }
}

FAM_INLINE double step(const fam_biquad *c, double *first, double *second, double x) {
    const double y = c->b0 * x + *first;
    *first = (c->b1 * x + *second) - c->a1 * y;
    *second = c->b2 * x - c->a2 * y;
    return y;
}

static void settle(const fam_butterworth *self, double *state, double x) {
    for (ptrdiff_t k = 0; k < self->section_count; k++, state += 2 * self->channels) {
        const fam_biquad *c = &self->sections[k];
        const double y = self->dc_gain * x;
        state[0] = y - c->b0 * x;
        state[self->channels] = c->b2 * x - c->a2 * y;
        x = y;
    }
}

/* One value at a time, for missing values and first values. */
static void run_checked(const fam_butterworth *self, const tile *t) {
    for (ptrdiff_t row = 0; row < t->count; row++) {
        for (ptrdiff_t channel = 0; channel < t->width; channel++) {
            double x = t->in[row * t->stride + channel], *state = t->state + channel;
            if (fam_is_value(x)) {
                if (isnan(*state)) {
                    settle(self, state, x);
                }
                for (ptrdiff_t k = 0; k < self->section_count; k++, state += 2 * t->channels) {
                    x = step(&self->sections[k], state, state + t->channels, x);
                }
            } else {
                x = NAN;
            }
            t->out[row * t->stride + channel] = x;
        }
    }
}

/* One section over 1 to 3 channels. The three lanes hide each other's latency; spare ones repeat
 * a channel. Gives false, and keeps the state, if the first section meets a missing value. */
static bool run_scalars(fam_biquad c, const tile *t, bool check) {
    const ptrdiff_t at[3] = {0, t->width / 2, t->width - 1};
    double first[3], second[3], size[3];
    for (int lane = 0; lane < 3; lane++) {
        first[lane] = t->state[at[lane]];
        second[lane] = t->state[at[lane] + t->channels];
        size[lane] = fabs(first[lane]);
    }
    for (ptrdiff_t row = 0; row < t->count; row++) {
        const double *in = t->in + row * t->stride;
        const double x[3] = {in[at[0]], in[at[1]], in[at[2]]};
        for (int lane = 0; lane < 3; lane++) {
            size[lane] += fabs(x[lane]);
            t->out[row * t->stride + at[lane]] = step(&c, &first[lane], &second[lane], x[lane]);
        }
    }
    if (check && !fam_is_value(size[0] + size[1] + size[2])) {
        return false;
    }
    for (int lane = 0; lane < 3; lane++) {
        t->state[at[lane]] = first[lane];
        t->state[at[lane] + t->channels] = second[lane];
    }
    return true;
}

#if FAM_HAS_AVX2_PATH
/* The same over 4 to 9 channels: two vectors, which overlap where they must, and the last channel.
 */
FAM_AVX2 FAM_INLINE bool run_lanes(fam_biquad c, const tile *t, const bool check) {
    const ptrdiff_t at[2] = {0, t->width < 8 ? t->width - 4 : 4}, last = t->width - 1;
    const ptrdiff_t stride = t->stride;
    const __m256d sign = _mm256_set1_pd(-0.0);
    const double *in = t->in;
    double *out = t->out, last_first = t->state[last], last_second = t->state[last + t->channels];
    double last_size = fabs(last_first);
    __m256d first[2], second[2], size = _mm256_setzero_pd();
    for (int lane = 0; lane < 2; lane++) {
        first[lane] = _mm256_loadu_pd(t->state + at[lane]);
        second[lane] = _mm256_loadu_pd(t->state + at[lane] + t->channels);
        size += _mm256_andnot_pd(sign, first[lane]);
    }
    for (ptrdiff_t row = 0, end = t->count * stride; row != end; row += stride) {
        const __m256d x[2] = {_mm256_loadu_pd(in + row), _mm256_loadu_pd(in + row + at[1])};
        const double last_x = in[row + last];
        size += _mm256_andnot_pd(sign, x[0]) + _mm256_andnot_pd(sign, x[1]);
        last_size += fabs(last_x);
        for (int lane = 0; lane < 2; lane++) {
            const __m256d y = c.b0 * x[lane] + first[lane];
            first[lane] = (c.b1 * x[lane] + second[lane]) - c.a1 * y;
            second[lane] = c.b2 * x[lane] - c.a2 * y;
            _mm256_storeu_pd(out + row + at[lane], y);
        }
        out[row + last] = step(&c, &last_first, &last_second, last_x);
    }
    if (check && !fam_is_value(size[0] + size[1] + size[2] + size[3] + last_size)) {
        return false;
    }
    for (int lane = 0; lane < 2; lane++) {
        _mm256_storeu_pd(t->state + at[lane], first[lane]);
        _mm256_storeu_pd(t->state + at[lane] + t->channels, second[lane]);
    }
    t->state[last] = last_first;
    t->state[last + t->channels] = last_second;
    return true;
}

FAM_AVX2 static bool run_vectors(fam_biquad c, const tile *t, bool check) {
    return check ? run_lanes(c, t, true) : run_lanes(c, t, false);
}
#endif

static bool run_section(fam_biquad section, const tile *t, bool check) {
#if FAM_HAS_AVX2_PATH
    if (t->width > 3) {
        return run_vectors(section, t, check);
    }
#endif
    return run_scalars(section, t, check);
}

static void run_tile(const fam_butterworth *self, tile t) {
    if (!run_section(self->sections[0], &t, true)) {
        run_checked(self, &t);
        return;
    }
    t.in = t.out;
    for (ptrdiff_t k = 1; k < self->section_count; k++) {
        t.state += 2 * t.channels;
        run_section(self->sections[k], &t, false);
    }
}

void fam_butterworth_run(fam_butterworth *self, double *state, const double *in, double *out,
                         ptrdiff_t count, ptrdiff_t stride, bool avx2) {
    const ptrdiff_t channels = self->channels, widest = FAM_HAS_AVX2_PATH && avx2 ? 9 : 3;
    for (ptrdiff_t row = 0, rows; row < count; row += rows) {
        /* Tiles are counted from the start of the stream, so that chunking changes nothing. */
        rows = TILE_ROWS - self->rows_in_tile;
        rows = rows < count - row ? rows : count - row;
        for (ptrdiff_t first = 0; first < channels; first += widest) {
            const ptrdiff_t width = channels - first < widest ? channels - first : widest;
            const ptrdiff_t at = row * stride + first;
            run_tile(self, (tile){state + first, out + at, in + at, width, channels, rows, stride});
        }
        self->rows_in_tile = (self->rows_in_tile + rows) % TILE_ROWS;
        if (self->rows_in_tile == 0) {
            for (ptrdiff_t i = 0; i < 2 * self->section_count * channels; i++) {
                state[i] = fabs(state[i]) < NEGLIGIBLE ? 0 : state[i];
            }
        }
    }
}
