#include "orientation/field_fit.h"

static const double MEMORY_S = 8;
/* Along an axis that swung by less than 6°, an offset cannot be told from the field. */
static const double LEAST_SWING_RAD = 0.1;

/* m m' */
static fam_matrix row_products(fam_matrix m) {
    return (fam_matrix){fam_matrix_times(m, m.x), fam_matrix_times(m, m.y),
                        fam_matrix_times(m, m.z)};
}

static void blend_vector(fam_vector *mean, fam_vector value, double share) {
    fam_vector_add(mean, fam_vector_minus(value, *mean), share);
}

static void blend_matrix(fam_matrix *mean, fam_matrix value, double share) {
    blend_vector(&mean->x, value.x, share);
    blend_vector(&mean->y, value.y, share);
    blend_vector(&mean->z, value.z, share);
}

void fam_field_fit_add(fam_field_fit *self, fam_matrix rotation, fam_vector field,
                       double duration_s) {
    double share = duration_s / (duration_s + fmin(self->seen_s, MEMORY_S));
    fam_matrix axes = fam_matrix_transposed(rotation);
    self->seen_s += duration_s;
    self->squared += share * (fam_vector_squared(field) - self->squared);
    blend_vector(&self->field, field, share);
    blend_vector(&self->sensed, fam_matrix_times(axes, field), share);
    blend_matrix(&self->axes, axes, share);
    blend_matrix(&self->axis_products, row_products(axes), share);
}

static fam_vector solve_symmetric(fam_matrix m, fam_vector v) {
    fam_matrix cofactors = {fam_vector_cross(m.y, m.z), fam_vector_cross(m.z, m.x),
                            fam_vector_cross(m.x, m.y)};
    return fam_vector_scaled(fam_matrix_times(cofactors, v), 1 / fam_vector_dot(m.x, cofactors.x));
}

fam_fitted_field fam_field_fit_solve(const fam_field_fit *self) {
    fam_matrix swing = self->axis_products;
    fam_matrix_add(&swing, row_products(self->axes), -1);
    fam_matrix_add(&swing, fam_quaternion_matrix(FAM_NO_ROTATION), fam_square(LEAST_SWING_RAD));
    fam_vector shared = fam_vector_minus(self->sensed, fam_matrix_times(self->axes, self->field));
    fam_vector offset = solve_symmetric(swing, shared);
    fam_vector shift = fam_matrix_times(fam_matrix_transposed(self->axes), offset);
    double variance = self->squared - fam_vector_squared(self->field);
    return (fam_fitted_field){fam_vector_minus(self->field, shift), offset,
                              variance - fam_vector_dot(offset, shared) -
                                  fam_square(LEAST_SWING_RAD) * fam_vector_squared(offset)};
}
