/* Runs a published method beside the default pipeline, and merges the events of the two. */
#ifndef FAM_PUBLISHED_H
#define FAM_PUBLISHED_H

#include "activity/published/reducer.h"
#include "activity/published/yang_hsu.h"
#include "activity/published/zhang.h"

typedef enum { FAM_ADAPTIVE, FAM_ZHANG, FAM_YANG_HSU } fam_method;

/* Neither side runs more than 10 s ahead of the other. */
#define FAM_WAITING_EPOCHS 16

typedef struct {
    fam_method method;
    int sensor_count;
    fam_segment segment_of_sensor[FAM_MAX_SENSORS];
    fam_reducer reducer;
    fam_event waiting[FAM_WAITING_EPOCHS]; /* from the side that is ahead, by second */
    int64_t own_epochs, default_epochs;
    union {
        fam_zhang zhang;
        fam_yang_hsu yang_hsu;
    };
} fam_published;

/* `settings` holds the fields of fam_zhang_settings or fam_yang_hsu_settings, in order. Refuses
 * FAM_ADAPTIVE, and FAM_YANG_HSU without a trunk sensor. */
fam_status fam_published_init(fam_published *self, fam_method method, const double *settings,
                              double rate_hz, const fam_segment *segment_of_sensor,
                              int sensor_count);

/* Takes every sample, missing ones too. Sample n is at time n / rate_hz. */
void fam_published_update(fam_published *self, const fam_body_frame *frame, const fam_sink *sink);

/* Takes every event of the default pipeline, which has one epoch for each second from 0. */
void fam_published_receive(fam_published *self, const fam_event *event, const fam_sink *sink);

/* Which way gravity points in the wearer's stance, and at a tilt of zero. One that is not present
 * means the up axis. */
void fam_published_calibrate(fam_published *self, fam_segment segment, fam_body_sample stance,
                             fam_body_sample zero_tilt);

/* The wearer is known to be in this posture. Only FAM_YANG_HSU carries one. */
void fam_published_assume(fam_published *self, fam_activity posture);

/* Comes after the default pipeline's own flush, and ends the stream. */
void fam_published_flush(fam_published *self, const fam_sink *sink);

#endif
