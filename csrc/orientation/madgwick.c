/* For a direction d in the earth frame that the sensor measures as s, half the published gradient
   J'f equals q (1 - d.f) + d q s, where f = q* d q - s. That form needs no Jacobian. Powers of |q|
   stand in for its normalisation, and cancel when the gradient is normalised.

   Each sample waits for the one before, so the sums are ordered to keep that wait short.

   The published gradient depends on the choice of earth frame, so the state is kept in the
   paper's north-west-up and only the output is turned to east-north-up. */
#include "orientation/madgwick.h"

#include "orientation/pair.h"

/* A gradient this small is rounding error, and has no direction to follow. */
static const double FLAT_SQUARED = 1e-26;
static const double ROOT_HALF = 0.70710678118654752440;

/* A quaternion as two complex numbers. Multiplying it by k from the left multiplies both by i. */
typedef struct {
    fam_pair wz, xy;
} halves;

typedef struct {
    halves q;
    fam_pair norm_squared, inverse_norm; /* the same number in both places */
} estimate;

typedef struct {
    const double *acc, *gyr, *mag;
    fam_pair units; /* one over the lengths of acc and mag */
    bool is_ordinary;
} sample;

static void place(fam_madgwick *self, fam_quaternion east_north_up) {
    self->estimate = fam_quaternion_headed(east_north_up, ROOT_HALF, -ROOT_HALF);
    self->norm_squared = self->inverse_norm = 1;
}

fam_status fam_madgwick_init(fam_madgwick *self, double rate_hz, double gain_rad_s) {
    if (!(gain_rad_s >= 0 && isfinite(gain_rad_s))) {
        return FAM_BAD_ARGUMENT;
    }
    self->gain_rad_s = gain_rad_s;
    place(self, FAM_NO_ROTATION);
    self->has_heading = false;
    return fam_pace_init(&self->pace, rate_hz);
}

FAM_INLINE halves plus(halves a, halves b) {
    return (halves){fam_pair_plus(a.wz, b.wz), fam_pair_plus(a.xy, b.xy)};
}

FAM_INLINE halves minus(halves a, halves b) {
    return (halves){fam_pair_minus(a.wz, b.wz), fam_pair_minus(a.xy, b.xy)};
}

FAM_INLINE halves scaled(halves a, fam_pair factor) {
    return (halves){fam_pair_times(a.wz, factor), fam_pair_times(a.xy, factor)};
}

FAM_INLINE fam_pair dot(halves a, halves b) {
    return fam_pair_total(fam_pair_plus(fam_pair_times(a.wz, b.wz), fam_pair_times(a.xy, b.xy)));
}

FAM_INLINE halves k_times(halves q) {
    return (halves){fam_pair_across(q.wz), fam_pair_across(q.xy)};
}

/* q (0, v) */
FAM_INLINE halves times_vector(halves q, const double *v) {
    halves kq = k_times(q);
    return (halves){
        fam_pair_plus(fam_pair_minus(fam_pair_scaled(kq.xy, v[1]), fam_pair_scaled(q.xy, v[0])),
                      fam_pair_scaled(kq.wz, v[2])),
        fam_pair_minus(fam_pair_plus(fam_pair_scaled(kq.wz, v[1]), fam_pair_scaled(q.wz, v[0])),
                       fam_pair_scaled(kq.xy, v[2]))};
}

/* -(k q v + v.z q), which is the pull of a reading that should point up. */
FAM_INLINE halves pull_up(halves q, const double *v) {
    halves kq = k_times(q);
    return (halves){fam_pair_plus(fam_pair_scaled(q.xy, v[1]), fam_pair_scaled(kq.xy, v[0])),
                    fam_pair_minus(fam_pair_minus(fam_pair_scaled(q.wz, v[1]),
                                                  fam_pair_scaled(fam_pair_plus(q.xy, q.xy), v[2])),
                                   fam_pair_scaled(kq.wz, v[0]))};
}

/* Minus the gradient for gravity, scaled by |q|^3. unit is one over the length of acc. */
FAM_INLINE halves gravity_descent(estimate now, const double *acc, double unit) {
    fam_pair tilted = fam_pair_total(fam_pair_times(now.q.xy, fam_pair_plus(now.q.xy, now.q.xy)));
    return minus(scaled(pull_up(now.q, acc), fam_pair_scaled(now.norm_squared, unit)),
                 scaled(now.q, tilted));
}

/* Adds the field's descent, at the same scale. The reference field d is the
   measured one, turned about the vertical to point north. */
FAM_INLINE halves with_field(halves gravity, estimate now, const double *mag, double unit) {
    halves q = now.q, by_up = pull_up(q, mag);
    fam_pair norm_squared = now.norm_squared;
    fam_pair per_field = fam_pair_scaled(fam_pair_times(now.inverse_norm, now.inverse_norm), unit);
    fam_pair up = fam_pair_times(
        fam_pair_plus(dot(by_up, q), fam_pair_scaled(norm_squared, mag[2])), per_field);
    double north_squared = fabs(1 - fam_pair_first(fam_pair_times(up, up)));
    fam_pair north = fam_pair_root(fam_pair_both(north_squared));

    /* -(i q mag + mag.x q), as i q mag is j times k q mag. */
    halves lifted = plus(by_up, scaled(q, fam_pair_both(mag[2])));
    halves by_north = {fam_pair_plus(fam_pair_swapped(lifted.xy), fam_pair_scaled(q.wz, mag[0])),
                       fam_pair_minus(fam_pair_swapped(lifted.wz), fam_pair_scaled(q.xy, mag[0]))};
    fam_pair weight = fam_pair_scaled(norm_squared, unit);
    fam_pair north_weight = fam_pair_times(north, weight);
    halves sum = plus(gravity, scaled(by_up, fam_pair_times(up, weight)));
    sum.wz = fam_pair_minus(sum.wz, fam_pair_times(by_north.wz, north_weight));
    sum.xy = fam_pair_plus(sum.xy, fam_pair_times(by_north.xy, north_weight));

    /* d.(q* d q) falls short of 1 by twice the squared part of q's vector that lies across d. */
    double sideways =
        fam_pair_first(north) * fam_pair_second(q.wz) - fam_pair_first(up) * fam_pair_first(q.xy);
    double across = fam_square(sideways) + fam_square(fam_pair_second(q.xy));
    return minus(sum, scaled(plus(q, q), fam_pair_both(across)));
}

FAM_INLINE estimate step(estimate now, sample s, bool with_acc, bool with_mag, double step_s,
                         double gain_rad_s) {
    halves turn = scaled(times_vector(now.q, s.gyr), fam_pair_both(step_s / 2));
    halves next = scaled(plus(now.q, turn), now.inverse_norm);
    if (with_acc) {
        halves descent = gravity_descent(now, s.acc, fam_pair_first(s.units));
        if (with_mag) {
            descent = with_field(descent, now, s.mag, fam_pair_second(s.units));
        }
        /* The root and the quotient overlap, where dividing by the root would wait for it. */
        fam_pair squared = dot(descent, descent);
        if (fam_pair_first(squared) > FLAT_SQUARED) {
            fam_pair share = fam_pair_over(fam_pair_both(gain_rad_s * step_s), squared);
            next = plus(next, scaled(scaled(descent, share), fam_pair_root(squared)));
        }
    }
    fam_pair norm_squared = dot(next, next);
    if (!(fam_pair_first(norm_squared) > FLAT_SQUARED)) {
        return now;
    }
    return (estimate){next, norm_squared,
                      fam_pair_over(fam_pair_both(1), fam_pair_root(norm_squared))};
}

FAM_INLINE estimate load(const fam_madgwick *self) {
    fam_quaternion q = self->estimate;
    return (estimate){{fam_pair_of(q.w, q.z), fam_pair_of(q.x, q.y)},
                      fam_pair_both(self->norm_squared),
                      fam_pair_both(self->inverse_norm)};
}

FAM_INLINE fam_quaternion joined(halves q) {
    return (fam_quaternion){fam_pair_first(q.wz), fam_pair_first(q.xy), fam_pair_second(q.xy),
                            fam_pair_second(q.wz)};
}

FAM_INLINE fam_quaternion east_north_up(estimate now) {
    halves q = plus(now.q, k_times(now.q));
    return joined(scaled(q, fam_pair_scaled(now.inverse_norm, ROOT_HALF)));
}

FAM_INLINE void keep(fam_madgwick *self, estimate now) {
    self->estimate = joined(now.q);
    self->norm_squared = fam_pair_first(now.norm_squared);
    self->inverse_norm = fam_pair_first(now.inverse_norm);
}

FAM_INLINE sample sample_at(const fam_readings *readings, size_t index, bool with_mag) {
    sample s = {.acc = readings->acc + 3 * index,
                .gyr = readings->gyr + 3 * index,
                .mag = with_mag ? readings->mag + 3 * index : NULL};
    double acc = fam_vector_squared(fam_vector_at(s.acc));
    double mag = with_mag ? fam_vector_squared(fam_vector_at(s.mag)) : acc;
    s.units = fam_pair_over(fam_pair_both(1), fam_pair_root(fam_pair_of(acc, mag)));
    s.is_ordinary =
        acc + fam_vector_squared(fam_vector_at(s.gyr)) < fam_square(FAM_MAX_GYR_RAD_S) &&
        acc > 1e-100 && (!with_mag || (mag > 1e-100 && mag < 1e100));
    return s;
}

/* Runs through evenly spaced samples that lack nothing, and returns the index of the next one.
   Each sample's lengths are found a turn early, while the one before waits for its root. */
FAM_INLINE size_t run_ordinary(fam_madgwick *self, fam_readings readings, bool with_mag,
                               size_t index, double *quaternions) {
    estimate now = load(self);
    double step_s = self->pace.period_s, gain_rad_s = self->gain_rad_s;
    sample next = sample_at(&readings, index, with_mag);
    for (; next.is_ordinary && index + 1 < readings.count; index++) {
        sample current = next;
        next = sample_at(&readings, index + 1, with_mag);
        now = step(now, current, true, with_mag, step_s, gain_rad_s);
        fam_quaternion_store(east_north_up(now), quaternions + 4 * index);
    }
    keep(self, now);
    return index;
}

static void run_one(fam_madgwick *self, const fam_readings *readings, size_t index,
                    double *quaternion) {
    fam_reading reading = fam_pace_read(&self->pace, readings, index);
    const double *mag = fam_mag_at(readings, index);
    if (reading.use == FAM_READING_STEP) {
        bool with_mag = mag && self->has_heading;
        keep(self, step(load(self), sample_at(readings, index, with_mag), reading.has_acc, with_mag,
                        reading.step_s, self->gain_rad_s));
    } else if (reading.use == FAM_READING_START) {
        place(self, fam_levelled(east_north_up(load(self)), reading.acc));
        self->has_heading = false;
    }
    if (mag && !self->has_heading && reading.use != FAM_READING_SKIP) {
        place(self, fam_facing_north(east_north_up(load(self)), fam_vector_at(mag)));
        self->has_heading = true;
    }
    fam_quaternion_store(east_north_up(load(self)), quaternion);
}

void fam_madgwick_update(fam_madgwick *self, const fam_readings *readings, double *quaternions) {
    for (size_t index = 0; index < readings->count; index++) {
        bool is_steady =
            !readings->step_s && self->pace.waited_s == 0 && index + 1 < readings->count;
        if (is_steady && !readings->mag) {
            index = run_ordinary(self, *readings, false, index, quaternions);
        } else if (is_steady && self->has_heading) {
            index = run_ordinary(self, *readings, true, index, quaternions);
        }
        run_one(self, readings, index, quaternions + 4 * index);
    }
}
