/* Explains recent magnetometer readings, by least squares, as a steady field in the level frame
   plus a steady offset in the sensor's axes. */
#ifndef FAM_FIELD_FIT_H
#define FAM_FIELD_FIT_H

#include "orientation/quaternion.h"

/* Fading means over the readings f, taken at the rotations R. All zero is empty. */
typedef struct {
    double seen_s;
    double squared;           /* f.f */
    fam_vector field;         /* f */
    fam_vector sensed;        /* R'f */
    fam_matrix axes;          /* R', whose rows are the sensor's axes */
    fam_matrix axis_products; /* R'R, as R is a mean and not quite a rotation */
} fam_field_fit;

typedef struct {
    fam_vector field, offset;
    double unexplained_squared;
} fam_fitted_field;

void fam_field_fit_add(fam_field_fit *self, fam_matrix rotation, fam_vector field,
                       double duration_s);

fam_fitted_field fam_field_fit_solve(const fam_field_fit *self);

#endif
