/* Tracks a wearer with the C core alone. docs/c-library.md says how to build it.
 *
 * Reads lines of "x,y,z" in m/s^2 from a waist sensor at 50 Hz, worn with +y up and +z forward. */
#include <stdio.h>

#include "activity/tracker.h"

static const char *const ACTIVITIES[] = {"standing",   "sitting",         "lying",
                                         "walking",    "running",         "cycling",
                                         "transition", "unknown_posture", "unknown_movement",
                                         "not_worn",   "no_data"};
static const char *const FALL_STAGES[] = {"suspected", "confirmed", "recovered"};

typedef struct {
    int32_t activity;
    long steps;
} diary;

/* The core calls this from within an update, once for each event. */
static void receive(void *context, const fam_event *event) {
    diary *so_far = context;
    if (event->type == FAM_STEP) {
        so_far->steps++;
    } else if (event->type == FAM_FALL) {
        printf("%.0f s: fall %s\n", event->time_s, FALL_STAGES[event->code]);
    } else if (event->type == FAM_EPOCH && event->code != so_far->activity) {
        so_far->activity = event->code;
        printf("%.0f s: %s\n", event->time_s, ACTIVITIES[event->code]);
    }
}

int main(void) {
    static fam_tracker tracker; /* too large for a small stack */
    const fam_tracker_settings settings = {
        .rate_hz = 50,
        .sensor_count = 1,
        .sensors = {{.segment = FAM_TRUNK, .up = {0, 1, 0}, .forward = {0, 0, 1}}},
        .method = FAM_ADAPTIVE,
        .adaptive = FAM_ADAPTIVE_DEFAULTS,
    };
    if (fam_tracker_init(&tracker, &settings) != FAM_OK) {
        fputs("the tracker refused its settings\n", stderr);
        return 1;
    }

    diary so_far = {.activity = -1};
    const fam_sink sink = {receive, &so_far};
    double acc[3];
    int fields;
    while ((fields = scanf("%lf ,%lf ,%lf", &acc[0], &acc[1], &acc[2])) == 3) {
        fam_tracker_update(&tracker, acc, NULL, 1, &sink);
    }
    if (fields != EOF) {
        fputs("each line must be three numbers with commas between\n", stderr);
        return 2;
    }
    fam_tracker_flush(&tracker, &sink);
    printf("%ld steps\n", so_far.steps);
    return 0;
}
