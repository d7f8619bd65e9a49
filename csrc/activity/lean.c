#include "activity/lean.h"

#include "activity/direction.h"

/* One lean gives one event, even if the trunk hovers at the threshold. */
#define HYSTERESIS_DEG 5

void fam_lean_update(fam_lean *self, const fam_adaptive_settings *settings, const fam_event *epoch,
                     double tilt_deg, bool is_signed, const fam_sink *sink) {
    bool upright = epoch->code == FAM_STANDING || epoch->code == FAM_WALKING;
    /* A tilt in no known direction, there from the start, may be the belt's and not the body's. */
    bool has_straightened =
        self->has_straightened || tilt_deg < settings->lean_deg - HYSTERESIS_DEG;
    if (!(upright && (is_signed || has_straightened) &&
          tilt_deg > settings->lean_deg - (self->reported ? HYSTERESIS_DEG : 0))) {
        *self = (fam_lean){.has_straightened = has_straightened};
        return;
    }
    self->sum_deg += tilt_deg;
    if (++self->bent_s >= settings->lean_s && !self->reported) {
        fam_event event = {.type = FAM_LEAN, .time_s = epoch->time_s + 1 - self->bent_s};
        event.lean.angle_deg = fam_rounded(self->sum_deg / self->bent_s, 100);
        fam_emit(sink, event);
        self->reported = true;
    }
}
