#include "filters/zero_phase.h"

#include <math.h>
#include <string.h>

typedef struct {
    double *forward_state, *backward_state, *filtered_once, *filtered_twice;
} parts;

static parts split(const fam_zero_phase *self, double *memory) {
    const ptrdiff_t state = 2 * self->forward.section_count * self->forward.channels;
    const ptrdiff_t history = (self->delay + 1) * self->forward.channels;
    return (parts){memory, memory + state, memory + 2 * state, memory + 2 * state + history};
}

fam_status fam_zero_phase_init(fam_zero_phase *self, double *memory, const fam_butterworth *design,
                               ptrdiff_t delay, ptrdiff_t hop) {
    if (hop < 1 || hop > delay) {
        return FAM_BAD_ARGUMENT;
    }
    *self = (fam_zero_phase){.forward = *design, .backward = *design, .delay = delay, .hop = hop};
    const parts p = split(self, memory);
    fam_butterworth_reset(&self->forward, p.forward_state);
    fam_butterworth_reset(&self->backward, p.backward_state);
    for (ptrdiff_t i = 0; i < 2 * (delay + 1) * design->channels; i++) {
        p.filtered_once[i] = NAN;
    }
    return FAM_OK;
}

const double *fam_zero_phase_update(fam_zero_phase *self, double *memory, const double *row,
                                    bool avx2) {
    const parts p = split(self, memory);
    const ptrdiff_t channels = self->forward.channels, kept = self->delay + 1 - self->hop;
    fam_butterworth_run(&self->forward, p.forward_state, row,
                        p.filtered_once + (kept + self->waiting) * channels, 1, channels, avx2);
    if (++self->waiting == self->hop) {
        const ptrdiff_t newest = self->delay * channels;
        fam_butterworth_reset(&self->backward, p.backward_state);
        fam_butterworth_run(&self->backward, p.backward_state, p.filtered_once + newest,
                            p.filtered_twice + newest, self->delay + 1, -channels, avx2);
        memmove(p.filtered_once, p.filtered_once + self->hop * channels,
                (size_t)(kept * channels) * sizeof(double));
        self->waiting = 0;
    }
    return p.filtered_twice + self->waiting * channels;
}
