/* Finds north in a level frame. It never changes tilt, so a magnet cannot either.

   A Kalman filter learns the local field along with the heading, and what is left of the
   magnetometer's offset and delay. A field that departs from it is trusted less, or not at all. */
#ifndef FAM_COMPASS_H
#define FAM_COMPASS_H

#include "orientation/field_fit.h"
#include "orientation/leveller.h"

/* Where each quantity starts in the Kalman state. Fields are shares of the first one seen. */
enum {
    FAM_COMPASS_HEADING = 0, /* rad, the turn from the level frame to east-north-up */
    FAM_COMPASS_DRIFT = 1,   /* rad/s */
    FAM_COMPASS_NORTH = 2,
    FAM_COMPASS_UP = 3,
    FAM_COMPASS_OFFSET = 4, /* 3, in sensor axes */
    FAM_COMPASS_DELAY = 7,  /* s, behind the gyroscope */
    FAM_COMPASS_STATES = 8,
};

/* Sums over the interval's magnetometer readings, in the level frame. */
typedef struct {
    double count;
    fam_vector field, rate;
    fam_matrix rotation;
} fam_compass_sums;

typedef struct {
    double per_unit;       /* 1 over the strength of the first field; 0 until there is one */
    double turn_w, turn_z; /* the heading as a quaternion */
    fam_compass_sums sums;
    fam_kalman kalman;
    double disturbance; /* the squared share of the field that is unexplained, held at its peak */
    double agreed_s, disagreed_s;
    fam_field_fit rival; /* the readings since they began to disagree */
    bool is_provisional; /* the field was taken before the tilt was known */
} fam_compass;

void fam_compass_init(fam_compass *self);

/* Takes a field in the level frame as the local one, pointing north. */
void fam_compass_start(fam_compass *self, fam_vector field);

/* Ends the interval. record may be NULL. */
void fam_compass_correct(fam_compass *self, fam_level_report level, fam_kalman_record *record);

/* The magnetometer's offset as learnt, if that also explains this reading; otherwise zero. */
fam_vector fam_compass_offset_for(const fam_compass *self, fam_matrix rotation, fam_vector mag);

FAM_INLINE bool fam_compass_has_started(const fam_compass *self) {
    return self->per_unit > 0;
}

FAM_INLINE void fam_compass_step(fam_compass *self, fam_matrix rotation, fam_vector gyr,
                                 fam_vector mag) {
    fam_compass_sums *sums = &self->sums;
    fam_vector field = fam_matrix_times(rotation, mag);
    if (!fam_compass_has_started(self)) {
        fam_compass_start(self, field);
    }
    sums->count += 1;
    sums->field = fam_vector_plus(sums->field, field);
    sums->rate = fam_vector_plus(sums->rate, fam_matrix_times(rotation, gyr));
    fam_matrix_add(&sums->rotation, rotation, 1);
}

#endif
