#include "filters/median_mean.h"

#include "filters/sample.h"

fam_status fam_median_mean_init(fam_median_mean *self, int half_width) {
    if (half_width < 1 || half_width > FAM_MEDIAN_MEAN_MAX_HALF_WIDTH) {
        return FAM_BAD_ARGUMENT;
    }
    *self = (fam_median_mean){.half_width = half_width};
    for (int i = 0; i <= 2 * half_width; i++) {
        self->window[i] = NAN;
    }
    return FAM_OK;
}

static double at(const fam_median_mean *self, int from_oldest) {
    const int index = self->oldest + from_oldest, size = 2 * self->half_width + 1;
    return self->window[index < size ? index : index - size];
}

static double side_mean(const fam_median_mean *self, int first, double fallback) {
    double sum = 0;
    int count = 0;
    for (int i = first; i < first + self->half_width; i++) {
        if (!isnan(at(self, i))) {
            sum += at(self, i);
            count++;
        }
    }
    return count ? sum / count : fallback;
}

double fam_median_mean_update(fam_median_mean *self, double sample) {
    self->window[self->oldest] = fam_is_value(sample) ? sample : NAN;
    self->oldest = self->oldest == 2 * self->half_width ? 0 : self->oldest + 1;
    const double centre = at(self, self->half_width);
    if (isnan(centre)) {
        return NAN;
    }
    return fam_median_of_three(side_mean(self, 0, centre),
                               side_mean(self, self->half_width + 1, centre), centre);
}
