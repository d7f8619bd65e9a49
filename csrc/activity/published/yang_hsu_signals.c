#include "activity/published/yang_hsu_signals.h"

#include <math.h>

static double squared(fam_point point) {
    return point.axes[0] * point.axes[0] + point.axes[1] * point.axes[1] +
           point.axes[2] * point.axes[2];
}

double fam_point_length(fam_point point) {
    return sqrt(squared(point));
}

fam_point fam_points_direction(const fam_points points, int first, int end) {
    fam_point sum = {{0}};
    for (int i = first < 0 ? 0 : first; i < end && i < FAM_YANG_HSU_HISTORY; i++) {
        for (int axis = 0; axis < 3; axis++) {
            sum.axes[axis] += points[i].axes[axis];
        }
    }
    const double length = fam_point_length(sum), scale = length > 0 ? 1 / length : 0;
    for (int axis = 0; axis < 3; axis++) {
        sum.axes[axis] *= scale;
    }
    return sum;
}

fam_point fam_points_gravity(const fam_points points, int index) {
    return fam_points_direction(points, index - FAM_YANG_HSU_HALF_MEAN,
                                index + FAM_YANG_HSU_HALF_MEAN + 1);
}

double fam_point_angle_deg(fam_point a, fam_point b) {
    double along = 0;
    for (int axis = 0; axis < 3; axis++) {
        along += a.axes[axis] * b.axes[axis];
    }
    const double across = sqrt(fmax(0, squared(a) * squared(b) - along * along));
    return atan2(across, along) * FAM_DEG_PER_RAD;
}

double fam_point_lean_deg(fam_point gravity) {
    return atan2(-gravity.axes[FAM_FORWARD], gravity.axes[FAM_UP]) * FAM_DEG_PER_RAD;
}

bool fam_points_change(const fam_points points, int index, double slope) {
    if (index < FAM_YANG_HSU_LAG) {
        return false;
    }
    const double limit = slope * FAM_YANG_HSU_LAG / FAM_YANG_HSU_POINT_HZ;
    fam_point change = points[index];
    for (int axis = 0; axis < 3; axis++) {
        change.axes[axis] -= points[index - FAM_YANG_HSU_LAG].axes[axis];
    }
    return squared(change) > limit * limit;
}
