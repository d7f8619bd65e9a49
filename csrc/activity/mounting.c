#include "activity/mounting.h"

/* Up follows the last few minutes of walking, since belts and straps shift. */
#define MEMORY_S 180
/* Walking further than this from up is a stoop, or a sensor that has been put back another way. */
#define COS_SAME_MOUNTING 0.866 /* 30 degrees */
#define COS_NEAR_AXIS 0.766     /* 40 degrees */
#define COS_OTHER_MOUNTING 0.4  /* 66 degrees: more than anyone stoops while walking */
#define COS_PEDALLING 0.17      /* 80 degrees */
#define RIVAL_S 10
#define SURE_S 5
/* Forward is known once the evidence, which gains up to 1 a second, has this length. */
#define FORWARD_EVIDENCE_S 2
/* A harder bounce, as in running or going downstairs, is a spring's: it would reverse forward. */
#define SPRINGING_M_S2 3.3

static void square_forward(fam_mounting *self) {
    fam_xyz level = fam_across(self->forward_evidence, self->up);
    bool known = self->forward_is_given || fam_length(level) >= FORWARD_EVIDENCE_S;
    self->forward = known && fam_is_known(self->up) ? fam_unit(level) : (fam_xyz){0, 0, 0};
}

static void set_up(fam_mounting *self, fam_xyz up) {
    self->up = fam_unit(up);
    if (fam_dot(self->first_up, self->up) < COS_OTHER_MOUNTING) {
        self->first_up = self->up;
    }
    square_forward(self);
}

void fam_mounting_init(fam_mounting *self, fam_xyz up, fam_xyz forward) {
    *self = (fam_mounting){.given_up = fam_unit(up),
                           .forward_evidence = fam_unit(forward),
                           .forward_is_given = fam_is_known(forward)};
    set_up(self, up);
}

void fam_mounting_restore(fam_mounting *self, fam_xyz up, fam_xyz forward, double walking_s) {
    if (!self->forward_is_given) {
        self->forward_evidence = fam_times(fam_unit(forward), 4 * FORWARD_EVIDENCE_S);
    }
    self->first_up = self->vertical = (fam_xyz){0, 0, 0};
    self->walking_s = fam_is_known(up) ? walking_s : 0;
    self->rival_s = 0;
    self->calibrated = false;
    set_up(self, fam_is_known(up) ? up : self->given_up);
}

void fam_mounting_calibrate(fam_mounting *self, fam_xyz acc, bool against_wall) {
    fam_xyz direction = fam_unit(acc);
    if (fam_is_known(self->given_up) && fam_dot(direction, self->given_up) < COS_OTHER_MOUNTING) {
        self->contradicted = true;
    }
    self->vertical = against_wall ? direction : (fam_xyz){0, 0, 0};
    self->calibrated |= !against_wall;
    if (!against_wall || !(self->calibrated || self->walking_s > 0)) {
        set_up(self, direction);
    }
}

static void add_forward_evidence(fam_mounting *self, fam_xyz evidence) {
    fam_xyz kept = fam_times(self->forward_evidence, 1 - 1.0 / MEMORY_S);
    self->forward_evidence = fam_plus(kept, 1, evidence);
}

/* The body vaults over each foot: it slows as it rises and speeds up as it drops. So forward
 * acceleration leads vertical acceleration by a quarter of a step, which sideways sway does not. */
static fam_xyz vaulting_direction(const fam_history *history, int64_t second, fam_xyz up) {
    const fam_quad *ticks = history->trunk_ticks_m_s2;
    fam_lanes mean = fam_load(&fam_second_at(history, second)->segments[FAM_TRUNK].mean_m_s2);
    fam_lanes sum = fam_splat(0);
    for (uint64_t tick = (uint64_t)second * FAM_TICKS_PER_S, end = tick + FAM_TICKS_PER_S;
         tick < end; tick++) {
        float climb = ticks[(tick + 2) % FAM_KEPT_TICKS].w - ticks[(tick - 2) % FAM_KEPT_TICKS].w;
        sum =
            fam_add(sum, fam_scale(fam_sub(fam_load(&ticks[tick % FAM_KEPT_TICKS]), mean), climb));
    }
    fam_quad total;
    fam_store(&total, sum);
    fam_xyz level = fam_across(fam_times(fam_axes(&total), 1.0 / FAM_TICKS_PER_S), up);
    /* Faint evidence, well under 0.3 m^2/s^4, counts for little. */
    return fam_times(level, 1 / (fam_length(level) + 0.3));
}

/* A trunk bent or a thigh raised straight ahead is stooping or pedalling, not remounted. */
static bool is_flexed(const fam_mounting *self, fam_xyz direction, fam_segment segment) {
    double ahead = fam_dot(fam_unit(fam_across(direction, self->up)), self->forward);
    double least_cos = segment == FAM_TRUNK ? COS_OTHER_MOUNTING : COS_PEDALLING;
    return fam_dot(direction, self->up) > least_cos &&
           (segment == FAM_TRUNK ? -ahead : ahead) > COS_SAME_MOUNTING;
}

static void weigh_rival(fam_mounting *self, fam_xyz direction) {
    self->rival_s = fam_dot(direction, self->rival_up) > COS_SAME_MOUNTING ? self->rival_s + 1 : 1;
    self->rival_up = fam_unit(fam_plus(fam_times(self->rival_up, self->rival_s - 1), 1, direction));
    bool turned_round = fam_dot(direction, self->up) < COS_OTHER_MOUNTING;
    /* Short of that, it has to outweigh the walking that up rests on. */
    double needed_s = RIVAL_S + (turned_round ? 0 : fam_least(self->walking_s, MEMORY_S));
    if (self->rival_s < needed_s || (!turned_round && (self->calibrated || self->walking_s == 0))) {
        return;
    }
    if (fam_is_known(self->given_up) && fam_dot(direction, self->given_up) < COS_OTHER_MOUNTING) {
        self->contradicted |= turned_round;
    } else {
        fam_mounting_restore(self, self->rival_up, (fam_xyz){0, 0, 0}, self->rival_s);
    }
}

void fam_mounting_learn_walking(fam_mounting *self, const fam_history *history, int64_t second,
                                fam_segment segment) {
    int64_t middle = second * FAM_SLICES_PER_S + FAM_SLICES_PER_S / 2;
    fam_xyz direction = fam_unit(fam_mean_acc(history, middle - 5, middle + 5, (int)segment));
    double agreement = fam_is_known(self->up) ? fam_dot(direction, self->up) : 1;
    if (agreement < (self->walking_s < SURE_S ? COS_NEAR_AXIS : COS_SAME_MOUNTING)) {
        if (!is_flexed(self, direction, segment)) {
            weigh_rival(self, direction);
        }
        return;
    }
    self->rival_s = 0;
    self->contradicted = false;
    if (segment == FAM_TRUNK && !self->forward_is_given &&
        fam_second_at(history, second)->segments[FAM_TRUNK].bounce_m_s2 < SPRINGING_M_S2) {
        add_forward_evidence(self, vaulting_direction(history, second, direction));
    }
    double weight = self->calibrated ? 0 : 1 / (fam_least(self->walking_s, MEMORY_S) + 1);
    self->walking_s++;
    set_up(self, fam_plus(fam_times(self->up, 1 - weight), weight, direction));
}

void fam_mounting_learn_sitting(fam_mounting *self, fam_xyz thigh_acc) {
    if (!self->forward_is_given) {
        add_forward_evidence(self, fam_across(fam_unit(thigh_acc), self->up));
        square_forward(self);
    }
}

fam_body_sample fam_mounting_to_body(const fam_mounting *self, const double *acc,
                                     const double *gyr) {
    fam_xyz up = self->first_up;
    fam_body_sample sample = {.knows_forward = fam_is_known(self->forward)};
    sample.present = fam_is_known(up) && fam_sample_is_valid(fam_load_sample(acc),
                                                             fam_load_sample(gyr ? gyr : acc), gyr);
    if (!sample.present) {
        return sample;
    }
    fam_xyz any = fabs(up.x) < 0.5 ? (fam_xyz){1, 0, 0} : (fam_xyz){0, 1, 0};
    fam_xyz forward = fam_unit(fam_across(sample.knows_forward ? self->forward_evidence : any, up));
    fam_xyz axes[3] = {forward, fam_cross(up, forward), up};
    fam_xyz turning = gyr ? (fam_xyz){gyr[0], gyr[1], gyr[2]} : (fam_xyz){0, 0, 0};
    /* Among sensors with gyroscopes, one without is given zeros. */
    sample.has_gyr = fam_is_known(turning);
    for (int axis = 0; axis < 3; axis++) {
        sample.acc_m_s2[axis] = fam_dot(axes[axis], (fam_xyz){acc[0], acc[1], acc[2]});
        sample.gyr_rad_s[axis] = fam_dot(axes[axis], turning);
    }
    return sample;
}

double fam_mounting_tilt_deg(const fam_mounting *self, fam_segment segment, fam_xyz acc) {
    bool from_wall = fam_is_known(self->vertical);
    fam_xyz up = from_wall ? self->vertical : self->up;
    if (!fam_is_known(up) || !fam_is_known(acc)) {
        return NAN;
    }
    if (!fam_is_known(self->forward)) {
        return fam_angle_deg(acc, up);
    }
    double ahead =
        fam_dot(acc, from_wall ? fam_unit(fam_across(self->forward, up)) : self->forward);
    return fam_atan2_deg(segment == FAM_TRUNK ? -ahead : ahead, fam_dot(acc, up));
}
