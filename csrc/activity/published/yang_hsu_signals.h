/* Yang and Hsu's reduced signal, and the series that their rules read from it. */
#ifndef FAM_YANG_HSU_SIGNALS_H
#define FAM_YANG_HSU_SIGNALS_H

#include "activity/body.h"

#define FAM_YANG_HSU_RATE_HZ 60
#define FAM_YANG_HSU_POINT_HZ 20

/* In points: the first stage of 0.5 s, the event of 2.5 s, and the event with 1.5 s before it. */
#define FAM_YANG_HSU_BLOCK 10
#define FAM_YANG_HSU_EVENT 50
#define FAM_YANG_HSU_HISTORY 80

/* Slopes are taken over half a step, and means over a whole one, which cancels walking. */
#define FAM_YANG_HSU_LAG 5
#define FAM_YANG_HSU_HALF_MEAN 5

typedef struct {
    double axes[3]; /* by fam_body_axis */
} fam_point;

typedef fam_point fam_points[FAM_YANG_HSU_HISTORY]; /* the oldest first */

double fam_point_length(fam_point point);

/* The unit vector along the mean of the points from `first` to before `end`. */
fam_point fam_points_direction(const fam_points points, int first, int end);

/* Which way gravity points at `index`, by the points on either side. */
fam_point fam_points_gravity(const fam_points points, int index);

double fam_point_angle_deg(fam_point a, fam_point b);

/* Positive when gravity points this way in a trunk that leans forward. */
double fam_point_lean_deg(fam_point gravity);

/* Slope mapping: whether the series changes faster than `slope` a second on its way to `index`. */
bool fam_points_change(const fam_points points, int index, double slope);

#endif
