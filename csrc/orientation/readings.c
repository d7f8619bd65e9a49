#include "orientation/readings.h"

/* A limb reverses within half a second, so one reading cannot stand for longer than that. */
static const double LONGEST_STEP_S = 0.5;

fam_status fam_pace_init(fam_pace *self, double rate_hz) {
    if (!(rate_hz >= FAM_ORIENTATION_MIN_RATE_HZ && rate_hz <= FAM_ORIENTATION_MAX_RATE_HZ)) {
        return FAM_BAD_ARGUMENT;
    }
    self->period_s = 1 / rate_hz;
    self->longest_step_s = fmax(LONGEST_STEP_S, 2.5 * self->period_s);
    self->waited_s = (double)INFINITY;
    return FAM_OK;
}

fam_quaternion fam_levelling_turn(fam_vector up) {
    double flat = sqrt(up.x * up.x + up.y * up.y);
    double half = atan2(flat, up.z) / 2;
    fam_vector axis = flat > 1e-100 ? (fam_vector){up.y / flat, -up.x / flat, 0}
                                    : (fam_vector){1, 0, 0}; /* any level axis will do */
    return (fam_quaternion){cos(half), sin(half) * axis.x, sin(half) * axis.y, 0};
}

fam_quaternion fam_levelled(fam_quaternion q, fam_vector acc) {
    fam_quaternion turn = fam_levelling_turn(fam_quaternion_rotate(q, acc));
    return fam_quaternion_unit(fam_quaternion_times(turn, q));
}

fam_quaternion fam_facing_north(fam_quaternion q, fam_vector mag) {
    fam_vector field = fam_quaternion_rotate(q, mag);
    double half = atan2(field.x, field.y) / 2;
    return fam_quaternion_headed(q, cos(half), sin(half));
}
