/* What a tracker reports. The codes follow the order of the enums in famcore/_events.py. */
#ifndef FAM_EVENTS_H
#define FAM_EVENTS_H

#include "common/base.h"

#define FAM_MAX_SENSORS 3

typedef enum { FAM_EPOCH, FAM_TRANSITION, FAM_STEP, FAM_FALL, FAM_LEAN } fam_event_type;

typedef enum {
    FAM_STANDING,
    FAM_SITTING,
    FAM_LYING,
    FAM_WALKING,
    FAM_RUNNING,
    FAM_CYCLING,
    FAM_IN_TRANSITION,
    FAM_UNKNOWN_POSTURE,
    FAM_UNKNOWN_MOVEMENT,
    FAM_NOT_WORN,
    FAM_NO_DATA
} fam_activity;

typedef enum {
    FAM_SIT_TO_STAND,
    FAM_STAND_TO_SIT,
    FAM_SIT_TO_LIE,
    FAM_LIE_TO_SIT,
    FAM_STAND_TO_LIE,
    FAM_LIE_TO_STAND
} fam_transition_kind;

typedef enum { FAM_SUSPECTED, FAM_CONFIRMED, FAM_RECOVERED } fam_fall_stage;

/* Values that an event does not use are zero. */
typedef struct {
    int32_t type;  /* a fam_event_type */
    int32_t code;  /* the epoch's fam_activity, the fam_transition_kind or the fam_fall_stage */
    double time_s; /* from the first sample; the start of an epoch or a transition */
    union {
        double values[2 + FAM_MAX_SENSORS];
        struct {
            double step_frequency_hz, intensity_m_s2, tilt_deg[FAM_MAX_SENSORS];
        } epoch;
        struct {
            double end_s, peak_lean_deg;
        } transition;
        struct {
            double angle_deg;
        } lean;
    };
} fam_event;

/* Events go to the caller as they become final, so the core holds no queue of its own. */
typedef struct {
    void (*receive)(void *context, const fam_event *event);
    void *context;
} fam_sink;

static inline void fam_emit(const fam_sink *sink, fam_event event) {
    sink->receive(sink->context, &event);
}

#endif
