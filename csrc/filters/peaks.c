#include "filters/peaks.h"

fam_status fam_peaks_init(fam_peaks *self, double prominence) {
    if (!(prominence > 0)) {
        return FAM_BAD_ARGUMENT;
    }
    *self = (fam_peaks){.prominence = prominence, .extreme = INFINITY};
    return FAM_OK;
}

bool fam_peaks_update(fam_peaks *self, double sample) {
    if (!fam_is_value(sample)) {
        return false;
    }
    const double retreat = self->rising ? self->extreme - sample : sample - self->extreme;
    if (retreat < 0) {
        self->extreme = sample;
    }
    if (retreat < self->prominence) {
        return false;
    }
    const bool is_peak = self->rising;
    self->count += is_peak;
    self->rising = !self->rising;
    self->extreme = sample;
    return is_peak;
}
