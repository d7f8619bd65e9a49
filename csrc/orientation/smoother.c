#include "orientation/smoother.h"

#include <string.h>

static const double FIRST_LOOK_S = 2; /* a stride or two, over which the mean force is up */
static const size_t REHEARSAL = 300;  /* intervals: a minute, to learn the bias before starting */

/* The mean force over the moments after a start, in the sensor's axes at that start. */
static fam_vector look_ahead(const fam_adaptive *filter, const fam_readings *readings,
                             size_t index) {
    fam_pace pace = filter->pace;
    fam_vector bias = fam_adaptive_gyr_bias(filter);
    fam_vector sum = fam_vector_at(readings->acc + 3 * index);
    fam_quaternion turned = FAM_NO_ROTATION;
    double count = 1, elapsed_s = 0;
    while (++index < readings->count && elapsed_s < FIRST_LOOK_S) {
        fam_reading reading = fam_pace_read(&pace, readings, index);
        if (reading.step_s > pace.longest_step_s) {
            break;
        }
        if (reading.use == FAM_READING_STEP) {
            fam_vector turn =
                fam_vector_scaled(fam_vector_minus(reading.gyr, bias), reading.step_s);
            turned = fam_quaternion_times(turned, fam_quaternion_of_turn(turn));
            elapsed_s += reading.step_s;
            if (reading.has_acc) {
                sum = fam_vector_plus(sum, fam_quaternion_rotate(turned, reading.acc));
                count += 1;
            }
        }
    }
    return fam_vector_scaled(sum, 1 / count);
}

/* Filters one interval, which a gap or the recording's end may cut short. */
static void level_interval(fam_adaptive *filter, const fam_readings *readings, size_t first,
                           fam_smoother_interval *interval, double *quaternions) {
    fam_leveller *leveller = &filter->leveller;
    size_t index = first;
    for (; index < readings->count && !fam_leveller_is_due(leveller); index++) {
        fam_pace before = filter->pace;
        fam_reading reading = fam_pace_read(&filter->pace, readings, index);
        if (reading.use == FAM_READING_STEP) {
            fam_leveller_step(leveller, reading, filter->pace.period_s);
        } else if (reading.use == FAM_READING_START && index > first) {
            filter->pace = before;
            break;
        } else if (reading.use == FAM_READING_START) {
            fam_leveller_start(leveller, look_ahead(filter, readings, index), FIRST_LOOK_S);
        }
        fam_quaternion_store(leveller->orientation, quaternions + 4 * index);
    }
    interval->first = first;
    interval->stop = index;
    interval->level = fam_leveller_correct(leveller, &interval->record);
}

static void level_forward(fam_smoother *self, const fam_readings *readings, size_t first,
                          size_t most, double *quaternions) {
    for (self->count = 0; self->count < most && first < readings->count; self->count++) {
        if (self->count == FAM_SMOOTHER_KEPT) {
            self->resumed.pace = self->filter.pace;
            self->resumed.leveller = self->filter.leveller;
        }
        level_interval(&self->filter, readings, first, &self->intervals[self->count], quaternions);
        first = self->intervals[self->count].stop;
    }
}

/* Tilts and then turns each of an interval's samples, by angles that go from start to end. */
static void adjust(const fam_smoother_interval *interval, double *quaternions) {
    fam_vector start = interval->start, end = interval->end;
    double count = (double)(interval->stop - interval->first);
    fam_vector step = fam_vector_scaled(fam_vector_minus(end, start), 1 / count);
    fam_quaternion turn = fam_quaternion_of_turn((fam_vector){0, 0, start.z});
    fam_quaternion turn_step = fam_quaternion_of_turn((fam_vector){0, 0, step.z});
    for (size_t index = interval->first; index < interval->stop; index++) {
        start = fam_vector_plus(start, step);
        turn = fam_quaternion_headed(turn, turn_step.w, turn_step.z);
        fam_quaternion tilt = fam_quaternion_of_turn((fam_vector){start.x, start.y, 0});
        fam_quaternion q = fam_quaternion_times(tilt, fam_quaternion_at(quaternions + 4 * index));
        fam_quaternion_store(fam_quaternion_headed(q, turn.w, turn.z), quaternions + 4 * index);
    }
}

/* Nothing fixes the yaw but its changes, so they are added up from where the last window ended. */
static void level_backward(fam_smoother *self, double *quaternions) {
    fam_kalman_row adjoint = {0};
    for (size_t i = self->count; i-- > 0;) {
        fam_smoother_interval *interval = &self->intervals[i];
        double start[FAM_KALMAN_MOVING], end[FAM_KALMAN_MOVING];
        fam_kalman_look_back(&interval->record, adjoint, start, end);
        interval->start = (fam_vector){start[FAM_LEVEL_TILT], start[FAM_LEVEL_TILT + 1], 0};
        interval->end = (fam_vector){end[FAM_LEVEL_TILT], end[FAM_LEVEL_TILT + 1],
                                     end[FAM_LEVEL_YAW] - start[FAM_LEVEL_YAW]};
    }
    double yaw_rad = self->yaw_rad;
    for (size_t i = 0; i < self->count; i++) {
        fam_smoother_interval *interval = &self->intervals[i];
        interval->start.z = yaw_rad;
        yaw_rad = interval->end.z += yaw_rad;
        adjust(interval, quaternions);
        if (i < FAM_SMOOTHER_KEPT) {
            self->yaw_rad = yaw_rad;
        }
    }
}

static void head_interval(fam_smoother *self, const fam_readings *readings,
                          fam_smoother_interval *interval, const double *quaternions) {
    fam_compass *compass = &self->filter.compass;
    for (size_t index = interval->first; index < interval->stop; index++) {
        const double *mag = fam_mag_at(readings, index);
        fam_vector gyr = fam_vector_at(readings->gyr + 3 * index);
        if (mag && fam_is_present(fam_vector_at(readings->acc + 3 * index), gyr)) {
            fam_matrix rotation = fam_quaternion_matrix(fam_quaternion_at(quaternions + 4 * index));
            fam_compass_step(compass, rotation, gyr,
                             fam_vector_minus(fam_vector_at(mag), self->mag_offset));
        }
    }
    const double *state = compass->kalman.state;
    double drift_rad = state[FAM_COMPASS_DRIFT] * interval->level.duration_s;
    interval->has_heading = fam_compass_has_started(compass) && !compass->is_provisional;
    interval->start = (fam_vector){0, 0, state[FAM_COMPASS_HEADING]};
    interval->end = (fam_vector){0, 0, state[FAM_COMPASS_HEADING] + drift_rad};
    fam_compass_correct(compass, interval->level, &interval->record);
}

static void head_forward(fam_smoother *self, const fam_readings *readings,
                         const double *quaternions) {
    for (size_t i = 0; i < self->count; i++) {
        if (i == FAM_SMOOTHER_KEPT) {
            self->resumed.compass = self->filter.compass;
        }
        head_interval(self, readings, &self->intervals[i], quaternions);
    }
}

/* Intervals before the first field take the heading that it gave. */
static void head_backward(fam_smoother *self, double *quaternions) {
    fam_kalman_row adjoint = {0};
    fam_vector later = {0, 0, self->filter.compass.kalman.state[FAM_COMPASS_HEADING]};
    for (size_t i = self->count; i-- > 0;) {
        fam_smoother_interval *interval = &self->intervals[i];
        if (interval->has_heading) {
            double start[FAM_KALMAN_MOVING], end[FAM_KALMAN_MOVING];
            fam_kalman_look_back(&interval->record, adjoint, start, end);
            interval->start.z += start[FAM_COMPASS_HEADING];
            interval->end.z += end[FAM_COMPASS_HEADING];
        } else {
            interval->start = interval->end = later;
        }
        later = interval->start;
        adjust(interval, quaternions);
    }
}

/* A first run learns the sensor's errors, so that the real one starts close to them. */
static void rehearse(fam_smoother *self, const fam_readings *readings, double *quaternions) {
    fam_adaptive fresh = self->filter;
    level_forward(self, readings, 0, REHEARSAL, quaternions);
    for (size_t i = FAM_LEVEL_GYR_BIAS; i < FAM_LEVEL_STATES; i++) {
        fresh.leveller.kalman.state[i] = self->filter.leveller.kalman.state[i];
    }
    self->filter = fresh;
}

/* Likewise for hard iron, which only shows once the sensor turns. Iron that came later does not
   explain the first reading, and is left to the compass. */
static void rehearse_heading(fam_smoother *self, const fam_readings *readings,
                             const double *quaternions) {
    self->mag_offset = (fam_vector){0, 0, 0};
    head_forward(self, readings, quaternions);
    for (size_t index = 0; index < self->intervals[self->count - 1].stop; index++) {
        const double *mag = fam_mag_at(readings, index);
        if (mag && fam_compass_has_started(&self->filter.compass)) {
            fam_matrix rotation = fam_quaternion_matrix(fam_quaternion_at(quaternions + 4 * index));
            self->mag_offset =
                fam_compass_offset_for(&self->filter.compass, rotation, fam_vector_at(mag));
            break;
        }
    }
    fam_compass_init(&self->filter.compass);
}

static void smooth_windows(fam_smoother *self, const fam_readings *readings, double *quaternions) {
    self->yaw_rad = 0;
    self->resumed = self->filter;
    for (size_t first = 0;; first = self->intervals[FAM_SMOOTHER_KEPT].first) {
        level_forward(self, readings, first, FAM_SMOOTHER_WINDOW, quaternions);
        level_backward(self, quaternions);
        if (readings->mag && first == 0) {
            rehearse_heading(self, readings, quaternions);
        }
        if (readings->mag) {
            head_forward(self, readings, quaternions);
            head_backward(self, quaternions);
        }
        if (self->intervals[self->count - 1].stop == readings->count) {
            return;
        }
        self->filter = self->resumed;
    }
}

fam_status fam_smooth(fam_smoother *self, double rate_hz, const fam_readings *readings,
                      double *quaternions) {
    size_t first = 0;
    while (first < readings->count && !fam_is_present(fam_vector_at(readings->acc + 3 * first),
                                                      fam_vector_at(readings->gyr + 3 * first))) {
        first++;
    }
    if (first == readings->count || fam_adaptive_init(&self->filter, rate_hz) != FAM_OK) {
        return FAM_BAD_ARGUMENT;
    }
    fam_readings rest = fam_readings_from(readings, first);
    rehearse(self, &rest, quaternions + 4 * first);
    smooth_windows(self, &rest, quaternions + 4 * first);
    for (size_t index = 0; index < first; index++) {
        memcpy(quaternions + 4 * index, quaternions + 4 * first, 4 * sizeof *quaternions);
    }
    return FAM_OK;
}
