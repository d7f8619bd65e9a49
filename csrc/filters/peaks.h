/* Finds the peaks that stand at least a given height above the troughs on both sides. */
#ifndef FAM_PEAKS_H
#define FAM_PEAKS_H

#include "filters/sample.h"

typedef struct {
    double prominence;
    double extreme; /* the highest value while rising, else the lowest */
    int64_t count;
    bool rising;
} fam_peaks;

fam_status fam_peaks_init(fam_peaks *self, double prominence);

/* True when the signal has fallen far enough to prove a peak. Missing samples are skipped. */
bool fam_peaks_update(fam_peaks *self, double sample);

#endif
