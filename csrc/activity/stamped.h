/* Feeds a tracker from a source whose time stamps jitter, drift or have gaps. */
#ifndef FAM_STAMPED_H
#define FAM_STAMPED_H

#include "activity/tracker.h"
#include "clock/resampler.h"

/* The resampler is separate from the tracker because evenly sampled sources have no need of it. */
fam_status fam_stamped_init(fam_resampler *clock, const fam_tracker *tracker);

/* As fam_tracker_update, with a stamp in seconds for each frame. Every second of a gap gives an
 * epoch, so the caller should refuse stamps that leap absurdly far. */
void fam_stamped_update(fam_resampler *clock, fam_tracker *tracker, const double *stamps_s,
                        const double *acc, const double *gyr, size_t frames, const fam_sink *sink);

/* Passes on the frames that the resampler still holds. Call before a skip or a flush. */
void fam_stamped_drain(fam_resampler *clock, fam_tracker *tracker, const fam_sink *sink);

#endif
