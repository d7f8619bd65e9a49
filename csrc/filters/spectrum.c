#include "filters/spectrum.h"

#include "filters/window.h"

/* Peaks this far below the strongest bin are rounding noise. */
#define NOISE_FLOOR 1e-10

typedef struct {
    double re, im;
} phasor;

static phasor times(phasor a, phasor b) {
    return (phasor){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static phasor turn(double angle_rad) {
    return (phasor){cos(angle_rad), sin(angle_rad)};
}

ptrdiff_t fam_spectrum_scratch(ptrdiff_t count) {
    ptrdiff_t size = 1;
    while (size < count) {
        size *= 2;
    }
    return 4 * size;
}

/* Writes the tapered samples in bit-reversed order, padded with zeros to `size`. */
static void load(const double *samples, ptrdiff_t count, double mean, double *re, ptrdiff_t size) {
    const phasor advance = turn(2 * FAM_PI / (double)count);
    phasor taper = {1, 0};
    for (ptrdiff_t i = 0, reversed = 0; i < count; i++) {
        if (fam_is_value(samples[i])) {
            re[reversed] = (samples[i] - mean) * (1 - taper.re);
        }
        taper = times(taper, advance);
        ptrdiff_t bit = size / 2;
        for (; reversed & bit; bit /= 2) {
            reversed ^= bit;
        }
        reversed |= bit;
    }
}

/* A radix-2 Fourier transform of values in bit-reversed order. */
static void transform(double *re, double *im, ptrdiff_t size) {
    for (ptrdiff_t half = 1; half < size; half *= 2) {
        const phasor advance = turn(-FAM_PI / (double)half);
        phasor twiddle = {1, 0};
        for (ptrdiff_t first = 0; first < half; first++, twiddle = times(twiddle, advance)) {
            for (ptrdiff_t a = first, b = first + half; a < size; a += 2 * half, b += 2 * half) {
                const phasor odd = times(twiddle, (phasor){re[b], im[b]});
                re[b] = re[a] - odd.re;
                im[b] = im[a] - odd.im;
                re[a] += odd.re;
                im[a] += odd.im;
            }
        }
    }
}

double fam_dominant_frequency_hz(const double *samples, ptrdiff_t count, double rate_hz,
                                 double low_hz, double high_hz, double *scratch) {
    fam_moments moments = FAM_NO_MOMENTS;
    for (ptrdiff_t i = 0; i < count; i++) {
        fam_moments_add(&moments, samples[i]);
    }
    if (moments.count < 4 || moments.minimum == moments.maximum) {
        return NAN;
    }

    const ptrdiff_t size = fam_spectrum_scratch(count) / 2;
    double *re = scratch, *im = scratch + size, *amplitude = scratch, strongest = 0;
    for (ptrdiff_t i = 0; i < 2 * size; i++) {
        scratch[i] = 0;
    }
    load(samples, count, moments.mean, re, size);
    transform(re, im, size);
    for (ptrdiff_t bin = 0; bin <= size / 2; bin++) {
        amplitude[bin] = sqrt(re[bin] * re[bin] + im[bin] * im[bin]);
        strongest = amplitude[bin] > strongest ? amplitude[bin] : strongest;
    }
    amplitude[size / 2 + 1] = amplitude[size / 2 - 1];

    double best = NOISE_FLOOR * strongest, best_hz = NAN;
    for (ptrdiff_t bin = 1; bin <= size / 2; bin++) {
        const double rise = amplitude[bin] - amplitude[bin - 1];
        const double fall = amplitude[bin] - amplitude[bin + 1];
        if (!(amplitude[bin] > best && rise > 0 && fall >= 0)) {
            continue;
        }
        const double vertex = (double)bin + 0.5 * (rise - fall) / (rise + fall);
        const double frequency_hz = vertex * rate_hz / (double)size;
        if (frequency_hz >= low_hz && frequency_hz <= high_hz) {
            best = amplitude[bin];
            best_hz = frequency_hz;
        }
    }
    return best_hz;
}
