/* The default method: runs every stage once a second and gives the events. */
#ifndef FAM_ADAPTIVE_METHOD_H
#define FAM_ADAPTIVE_METHOD_H

#include "activity/doubts.h"
#include "activity/falls.h"
#include "activity/lean.h"
#include "activity/posture.h"

/* An epoch is final this long after it ends. */
#define FAM_EPOCH_LAG_S 4

typedef struct {
    fam_adaptive_settings settings;
    int32_t sensor_count;
    fam_segment segment_of[FAM_MAX_SENSORS]; /* by sensor */
    uint32_t doubts;                         /* fam_doubt bits */
    int64_t next_strike;                     /* the first not yet reported or passed over */
    int64_t standing_second; /* the second after one in which the wearer is known to stand, or 0 */
    fam_xyz gyr_offset_rad_s;
    fam_mounting mountings[FAM_MAX_SENSORS]; /* by segment */
    fam_unit_check unit_checks[FAM_MAX_SENSORS];
    fam_history history;
    fam_gait gait;
    fam_posture posture;
    fam_falls falls;
    fam_lean lean;
} fam_adaptive_method;

/* The caller sets the mountings afterwards. */
void fam_adaptive_method_init(fam_adaptive_method *self, fam_adaptive_settings settings,
                              double rate_hz, const fam_segment *segment_of, int sensor_count);

/* Takes the sampler's full second. Gives no epoch for second number `end_s` or later. */
void fam_adaptive_method_update(fam_adaptive_method *self, const fam_sampler *sampler,
                                int64_t end_s, const fam_sink *sink);

/* The best guess for the latest moment, with nothing known of what follows. */
fam_activity fam_adaptive_method_guess(const fam_adaptive_method *self, const fam_sampler *sampler);

#endif
