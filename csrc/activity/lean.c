#include "activity/lean.h"

#include "activity/direction.h"

/* One lean gives one event, even if the trunk hovers at the threshold. */
#define HYSTERESIS_DEG 5

void fam_lean_update(fam_lean *self, const fam_adaptive_settings *settings, double time_s,
                     fam_activity activity, double tilt_deg, const fam_sink *sink) {
    bool upright = activity == FAM_STANDING || activity == FAM_WALKING;
    if (!(upright && tilt_deg > settings->lean_deg - (self->reported ? HYSTERESIS_DEG : 0))) {
        *self = (fam_lean){0};
        return;
    }
    self->sum_deg += tilt_deg;
    if (++self->bent_s >= settings->lean_s && !self->reported) {
        fam_event event = {.type = FAM_LEAN, .time_s = time_s + 1 - self->bent_s};
        event.lean.angle_deg = fam_rounded(self->sum_deg / self->bent_s, 100);
        fam_emit(sink, event);
        self->reported = true;
    }
}
