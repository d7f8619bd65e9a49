/* What the angles of the segments say at one moment, with no regard to time. */
#ifndef FAM_POSE_H
#define FAM_POSE_H

#include "activity/view.h"

typedef struct {
    /* Standing, sitting, lying or unknown. A lone trunk that is not lying gives standing. */
    fam_activity posture;
    bool lacks_thighs; /* so standing may as well be sitting */
    bool doubtful;     /* a passing movement can look like this, so it has to last */
} fam_pose;

/* acc is by segment, and `usable` says which to use. Near a threshold, `before` carries on. */
fam_pose fam_read_pose(const fam_view *view, const fam_xyz *acc, uint32_t usable,
                       fam_activity before);

/* The pose over the second around a slice. */
fam_pose fam_pose_at(const fam_view *view, int64_t slice, fam_activity before);

#endif
