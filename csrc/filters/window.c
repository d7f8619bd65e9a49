#include "filters/window.h"

fam_status fam_window_init(fam_window *self, fam_moments *slots, ptrdiff_t size) {
    if (size < 1) {
        return FAM_BAD_ARGUMENT;
    }
    *self = (fam_window){.block = FAM_NO_MOMENTS, .size = size};
    for (ptrdiff_t i = 0; i < size; i++) {
        slots[i] = FAM_NO_MOMENTS;
    }
    return FAM_OK;
}

/* Chan's rule for the union of two sets. */
static fam_moments merge(fam_moments a, fam_moments b) {
    if (a.count == 0 || b.count == 0) {
        return a.count == 0 ? b : a;
    }
    const double count = a.count + b.count, offset = b.mean - a.mean, share = b.count / count;
    return (fam_moments){count, a.mean + offset * share,
                         a.squared_deviations + b.squared_deviations +
                             offset * offset * a.count * share,
                         a.minimum < b.minimum ? a.minimum : b.minimum,
                         a.maximum > b.maximum ? a.maximum : b.maximum};
}

fam_moments fam_window_update(fam_window *self, fam_moments *slots, double sample) {
    fam_moments_add(&self->block, sample);
    slots[self->filled++].mean = sample; /* the end that this slot held has left the window */
    if (self->filled < self->size) {
        return merge(slots[self->filled], self->block);
    }

    const fam_moments whole = self->block;
    fam_moments end = FAM_NO_MOMENTS;
    for (ptrdiff_t i = self->size - 1; i > 0; i--) {
        fam_moments_add(&end, slots[i].mean);
        slots[i] = end;
    }
    self->block = FAM_NO_MOMENTS;
    self->filled = 0;
    return whole;
}
