#include "activity/posture.h"

#include <string.h>

#include "activity/movement.h"
#include "activity/pedalling.h"
#include "activity/pose.h"

/* How long a pose must last: any pose, a thigh that is barely raised, and a trunk face down. */
#define POSE_SLICES 3
#define DOUBTFUL_SEAT_SLICES 8
#define DOUBTFUL_LYING_SLICES 30
/* A pause this long ends a change. */
#define SETTLED_SLICES 10
#define PAUSE_SLICES 3
/* However restless the wearer, a change reaches this far before and after the new pose. */
#define LEAD_SLICES 10
#define LYING_LEAD_SLICES 15
#define TAIL_SLICES 10
/* Sitting down and lying back within this time, without a rest, is one change. */
#define OPEN_SLICES 25

void fam_posture_init(fam_posture *self) {
    *self = (fam_posture){.posture = FAM_UNKNOWN_POSTURE, .candidate = FAM_UNKNOWN_POSTURE};
    fam_seat_init(&self->seat);
    memset(self->labels, FAM_UNKNOWN_POSTURE, sizeof self->labels);
}

void fam_posture_assume(fam_posture *self, fam_activity posture) {
    fam_seat_assume(&self->seat, posture);
    self->posture = self->candidate = posture;
    self->change.open = false;
}

static void label(fam_posture *self, int64_t first, int64_t last, fam_activity activity) {
    for (int64_t slice = last; slice >= first && slice > last - FAM_KEPT_SLICES / 2; slice--) {
        self->labels[(uint64_t)slice % FAM_KEPT_SLICES] = (uint8_t)activity;
    }
}

static fam_transition_kind kind_of(fam_activity from, fam_activity to) {
    if (from == FAM_STANDING) {
        return to == FAM_SITTING ? FAM_STAND_TO_SIT : FAM_STAND_TO_LIE;
    }
    if (from == FAM_SITTING) {
        return to == FAM_STANDING ? FAM_SIT_TO_STAND : FAM_SIT_TO_LIE;
    }
    return to == FAM_STANDING ? FAM_LIE_TO_STAND : FAM_LIE_TO_SIT;
}

static void close_change(fam_posture *self, const fam_view *view, int64_t slice,
                         const fam_sink *sink) {
    fam_change *change = &self->change;
    int64_t second = slice / FAM_SLICES_PER_S - 1, start = change->first_slice / FAM_SLICES_PER_S;
    change->open = false;
    /* Getting on or off a bicycle is not taking or leaving a seat. */
    bool cycling = (self->posture == FAM_SITTING && fam_is_pedalling(view, second)) ||
                   (change->from == FAM_SITTING && fam_is_pedalling(view, start - 1));
    const fam_heave *heave = &self->seat.heave;
    if (change->from == FAM_SITTING && self->posture == FAM_SITTING && heave->moved &&
        heave->last_slice >= change->first_slice) {
        /* Only someone standing can sit down, so the belief was wrong. */
        change->from = FAM_STANDING;
    }
    if (change->from == self->posture || cycling) {
        label(self, change->first_slice, slice, self->posture);
        return;
    }
    label(self, change->last_slice + 1, slice, self->posture);
    self->free_slice = change->last_slice + 1;
    fam_event event = {.type = FAM_TRANSITION,
                       .code = (int32_t)kind_of(change->from, self->posture),
                       .time_s = fam_slice_start_s(change->first_slice)};
    event.transition.end_s = fam_slice_start_s(change->last_slice + 1);
    event.transition.peak_lean_deg =
        fam_rounded(fam_peak_lean_deg(view, change->first_slice, change->last_slice), 100);
    fam_emit(sink, event);
}

/* Rising and sitting again with no rest between are two transitions, as in a chair-stand test.
 * With no thigh to tell, going down and straight up again is a squat or a stoop instead. */
static bool turns_back(const fam_posture *self, fam_activity posture, bool lacks_thighs) {
    const fam_change *change = &self->change;
    if (!change->open || posture != change->from || posture == self->posture) {
        return false;
    }
    if (posture == FAM_LYING || self->posture == FAM_LYING) {
        return false;
    }
    return !lacks_thighs || posture == FAM_SITTING || change->repeated;
}

static void reach(fam_posture *self, const fam_view *view, fam_pose pose, int64_t reached,
                  int64_t slice, const fam_sink *sink) {
    fam_change *change = &self->change;
    bool repeated = turns_back(self, pose.posture, pose.lacks_thighs);
    if (repeated) {
        change->last_slice = (change->reached_slice + reached - 1) / 2;
        close_change(self, view, slice, sink);
    }
    if (!change->open) {
        bool lying = pose.posture == FAM_LYING || self->posture == FAM_LYING;
        int64_t earliest = reached - (lying ? LYING_LEAD_SLICES : LEAD_SLICES);
        earliest = earliest > self->free_slice ? earliest : self->free_slice;
        reached = reached > earliest ? reached : earliest;
        *change = (fam_change){.open = true,
                               .repeated = repeated,
                               .from = self->posture,
                               .first_slice = fam_movement_start(view, reached, earliest)};
    }
    change->reached_slice = change->last_slice = reached;
    self->posture = pose.posture;
    label(self, change->first_slice, reached, FAM_IN_TRANSITION);
    label(self, reached + 1, slice, self->posture);
    for (int64_t each = reached + 1; each < slice && each <= reached + TAIL_SLICES; each++) {
        if (each - change->last_slice <= PAUSE_SLICES && fam_is_shifting(view, each)) {
            label(self, change->last_slice, each, FAM_IN_TRANSITION);
            change->last_slice = each;
        }
    }
}

static void follow_change(fam_posture *self, const fam_view *view, int64_t slice,
                          const fam_sink *sink) {
    fam_change *change = &self->change;
    bool shifting = fam_is_shifting(view, slice);
    if (shifting && slice <= change->reached_slice + TAIL_SLICES &&
        slice - change->last_slice <= PAUSE_SLICES) {
        label(self, change->last_slice, slice, FAM_IN_TRANSITION);
        change->last_slice = slice;
    }
    bool settled = slice >= change->reached_slice + SETTLED_SLICES;
    for (int64_t each = slice; settled && each > slice - SETTLED_SLICES; each--) {
        settled = !fam_is_shifting(view, each);
    }
    /* Going down on the way to lying is no sitting, however long the lying stays in doubt. */
    bool may_lie = self->candidate == FAM_LYING && self->posture != FAM_LYING;
    if ((settled && self->candidate == self->posture) ||
        slice >= change->reached_slice + OPEN_SLICES + (may_lie ? DOUBTFUL_LYING_SLICES / 2 : 0)) {
        close_change(self, view, slice, sink);
    }
}

/* Settles whether an upright trunk sits or stands. Returns true if it has just risen or sat. */
static bool consult_seat(fam_posture *self, const fam_view *view, int64_t slice, fam_pose *pose) {
    if (pose->posture == FAM_LYING && self->posture == FAM_LYING) {
        fam_seat_lie(&self->seat, view, slice);
        return false;
    }
    fam_change *change = &self->change;
    fam_seat_news news = fam_seat_update(&self->seat, view, slice);
    bool moved = news == FAM_MOVED || news == FAM_ROSE_UNSEATED;
    /* A deep bow looks like lying face down. */
    if (pose->posture == FAM_LYING && !(pose->doubtful && moved)) {
        return false;
    }
    pose->posture = self->seat.posture;
    if (self->posture == FAM_LYING || self->posture == FAM_UNKNOWN_POSTURE) {
        return false;
    }
    if (news == FAM_CORRECTED) {
        self->posture = self->candidate = pose->posture;
    } else if (news == FAM_ROSE_UNSEATED) {
        /* Only someone seated can rise, so any descent just before was the bow that began it. */
        self->posture = FAM_SITTING;
        change->from = change->from == FAM_STANDING ? FAM_SITTING : change->from;
    } else if (news == FAM_MOVED && self->seat.heave.moved && change->from == pose->posture) {
        change->repeated = true; /* there was a pause on the seat, so this is no squat */
    }
    return moved;
}

static int slices_needed(fam_pose pose) {
    if (!pose.doubtful) {
        return POSE_SLICES;
    }
    return pose.posture == FAM_LYING ? DOUBTFUL_LYING_SLICES : DOUBTFUL_SEAT_SLICES;
}

void fam_posture_update(fam_posture *self, const fam_view *view, int64_t slice,
                        const fam_sink *sink) {
    fam_pose pose = fam_pose_at(view, slice, self->posture);
    bool moved = pose.lacks_thighs && consult_seat(self, view, slice, &pose);
    if (pose.posture != self->candidate || moved) {
        self->candidate = pose.posture;
        self->candidate_slice = slice;
    }
    label(self, slice, slice, self->posture);
    if (pose.posture == FAM_UNKNOWN_POSTURE || self->posture == FAM_UNKNOWN_POSTURE) {
        if (self->change.open) {
            close_change(self, view, slice, sink);
        }
        self->posture = pose.posture;
        self->free_slice = slice;
        label(self, slice, slice, self->posture);
    } else if (moved || (pose.posture != self->posture &&
                         slice - self->candidate_slice + 1 >= slices_needed(pose))) {
        reach(self, view, pose, self->candidate_slice, slice, sink);
    }
    if (self->change.open) {
        follow_change(self, view, slice, sink);
    }
    if (!pose.lacks_thighs && self->posture != FAM_UNKNOWN_POSTURE) {
        fam_seat_assume(&self->seat, self->posture);
    }
}
