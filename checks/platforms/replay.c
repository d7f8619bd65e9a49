/* Runs the core over a file of doubles, and writes its results as doubles: replay IN OUT.
 *
 * The file starts with the job, the rate and the number of frames. Every target is little-endian.
 */
#include <stdio.h>
#include <stdlib.h>

#include "activity/stamped.h"
#include "orientation/adaptive.h"
#include "orientation/madgwick.h"

enum { TRACK, TRACK_STAMPED, MADGWICK, ADAPTIVE };

static FILE *in, *out;

static void require(bool condition, const char *what) {
    if (!condition) {
        fprintf(stderr, "replay: cannot %s\n", what);
        exit(1);
    }
}

static double *take(size_t count) {
    double *values = calloc(count + 1, sizeof *values);
    require(values && fread(values, sizeof *values, count, in) == count, "read the input");
    return values;
}

static size_t take_count(void) {
    const double count = *take(1);
    return (size_t)count;
}

static void write_event(void *context, const fam_event *event) {
    const double head[] = {event->type, event->code, event->time_s};
    fwrite(head, sizeof head, 1, context);
    fwrite(event->values, sizeof event->values, 1, context);
}

static void track(double rate_hz, size_t frames, bool stamped) {
    static fam_tracker tracker;
    static fam_resampler clock;
    fam_tracker_settings settings = {.rate_hz = rate_hz, .adaptive = FAM_ADAPTIVE_DEFAULTS};
    settings.method = (fam_method)take_count();
    settings.published_settings = take(take_count());
    const size_t sensors = take_count();
    settings.sensor_count = (int32_t)sensors;
    for (size_t sensor = 0; sensor < sensors; sensor++) {
        const double *given = take(7);
        settings.sensors[sensor] = (fam_sensor){(fam_segment)(int)given[0],
                                                {given[1], given[2], given[3]},
                                                {given[4], given[5], given[6]}};
    }
    require(fam_tracker_init(&tracker, &settings) == FAM_OK, "start the tracker");

    const fam_sink sink = {write_event, out};
    const double *acc = take(3 * sensors * frames), *gyr = take(3 * sensors * frames);
    if (stamped) {
        require(fam_stamped_init(&clock, &tracker) == FAM_OK, "start the clock");
        fam_stamped_update(&clock, &tracker, take(frames), acc, gyr, frames, &sink);
        fam_stamped_drain(&clock, &tracker, &sink);
    } else {
        fam_tracker_update(&tracker, acc, gyr, frames, &sink);
    }
    fam_tracker_flush(&tracker, &sink);
}

static void orient(double rate_hz, size_t frames, bool adaptive) {
    fam_readings readings = {.count = frames};
    readings.acc = take(3 * frames);
    readings.gyr = take(3 * frames);
    readings.mag = take(3 * frames);
    double *quaternions = calloc(4 * frames, sizeof *quaternions);
    require(quaternions, "hold the results");
    if (adaptive) {
        static fam_adaptive filter;
        require(fam_adaptive_init(&filter, rate_hz) == FAM_OK, "start the filter");
        fam_adaptive_update(&filter, &readings, quaternions);
    } else {
        static fam_madgwick filter;
        require(fam_madgwick_init(&filter, rate_hz, *take(1)) == FAM_OK, "start the filter");
        fam_madgwick_update(&filter, &readings, quaternions);
    }
    fwrite(quaternions, sizeof *quaternions, 4 * frames, out);
}

int main(int count, char **arguments) {
    require(count == 3, "run without two files");
    in = fopen(arguments[1], "rb");
    out = fopen(arguments[2], "wb");
    require(in && out, "open the files");
    const size_t job = take_count();
    const double rate_hz = *take(1);
    const size_t frames = take_count();
    if (job == TRACK || job == TRACK_STAMPED) {
        track(rate_hz, frames, job == TRACK_STAMPED);
    } else {
        orient(rate_hz, frames, job == ADAPTIVE);
    }
    require(fclose(out) == 0, "write the results");
    return 0;
}
