#include "filters/complementary.h"

#include "filters/sample.h"

double fam_acc_angle_deg(const double acc_m_s2[3], int axis) {
    const double along = acc_m_s2[axis], a = acc_m_s2[(axis + 1) % 3], b = acc_m_s2[(axis + 2) % 3];
    const bool in_range = fabs(along) <= FAM_MAX_ACC_M_S2 && fabs(a) <= FAM_MAX_ACC_M_S2 &&
                          fabs(b) <= FAM_MAX_ACC_M_S2;
    if (!in_range || (along == 0 && a == 0 && b == 0)) {
        return NAN;
    }
    return atan2(along, sqrt(a * a + b * b)) * FAM_DEG_PER_RAD;
}

fam_status fam_complementary_init(fam_complementary *self, double rate_hz, double gyr_weight) {
    if (!(rate_hz > 0 && gyr_weight >= 0 && gyr_weight <= 1)) {
        return FAM_BAD_ARGUMENT;
    }
    *self = (fam_complementary){gyr_weight, FAM_DEG_PER_RAD / rate_hz, NAN};
    return FAM_OK;
}

double fam_complementary_update(fam_complementary *self, double acc_angle_deg, double gyr_rad_s) {
    if (!fam_is_value(acc_angle_deg) || !(fabs(gyr_rad_s) <= FAM_MAX_GYR_RAD_S)) {
        return NAN;
    }
    if (isnan(self->angle_deg)) {
        return self->angle_deg = acc_angle_deg;
    }
    /* The weighted mean, taken the short way round so that passing 180 degrees does no harm. */
    const double lead_deg =
        self->angle_deg + (gyr_rad_s * self->step_deg_per_rad_s - acc_angle_deg);
    return self->angle_deg = acc_angle_deg + self->gyr_weight * fam_wrap_deg(lead_deg);
}
