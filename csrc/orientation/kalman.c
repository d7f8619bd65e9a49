#include "orientation/kalman.h"

#include <math.h>
#include <string.h>

#include "common/cpu.h"

/* Rows are zero beyond the states in use. Their fixed length lets the compiler use vectors. */
FAM_INLINE void add_row(double *restrict sum, const double *restrict row, double factor) {
    for (size_t i = 0; i < FAM_KALMAN_STATES; i++) {
        sum[i] += factor * row[i];
    }
}

FAM_INLINE double dot(const double *a, const double *b) {
    double lanes[4] = {0};
    for (size_t i = 0; i < FAM_KALMAN_STATES; i += 4) {
        for (size_t lane = 0; lane < 4; lane++) {
            lanes[lane] += a[i + lane] * b[i + lane];
        }
    }
    return (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
}

FAM_INLINE void covariance_times(const fam_kalman *self, size_t size, const double *weights,
                                 double *product) {
    fam_kalman_row sum = {0};
    for (size_t i = 0; i < size; i++) {
        if (weights[i] != 0) {
            add_row(sum, self->covariance[i], weights[i]);
        }
    }
    memcpy(product, sum, sizeof sum);
}

void fam_kalman_forget(fam_kalman *self, size_t count, const double *deviations) {
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < FAM_KALMAN_STATES; j++) {
            self->covariance[i][j] = self->covariance[j][i] = 0;
        }
        self->covariance[i][i] = deviations[i] * deviations[i];
    }
    if (count > self->forgotten) {
        self->forgotten = count;
    }
}

void fam_kalman_predict(fam_kalman *self, size_t size, const fam_kalman_change *change,
                        const fam_kalman_row added_variance, fam_kalman_record *record) {
    if (record) {
        record->forgotten = self->forgotten;
        record->change = *change;
        record->observation_count = 0;
        memcpy(record->start_covariance, self->covariance, sizeof record->start_covariance);
    }
    self->forgotten = 0;

    fam_kalman_row moved[FAM_KALMAN_MOVING];
    for (size_t i = 0; i < FAM_KALMAN_MOVING; i++) {
        covariance_times(self, size, change->rows[i], moved[i]);
        add_row(moved[i], self->covariance[i], 1);
    }
    for (size_t i = 0; i < FAM_KALMAN_MOVING; i++) {
        for (size_t j = i; j < size; j++) {
            double corner = j < FAM_KALMAN_MOVING ? dot(moved[i], change->rows[j]) : 0;
            self->covariance[i][j] = self->covariance[j][i] = moved[i][j] + corner;
        }
    }
    for (size_t i = 0; i < size; i++) {
        self->covariance[i][i] += added_variance[i];
    }
    if (record) {
        memcpy(record->end_covariance, self->covariance, sizeof record->end_covariance);
    }
}

double fam_kalman_variance(const fam_kalman *self, size_t size, const fam_kalman_row sensitivity) {
    fam_kalman_row shared;
    covariance_times(self, size, sensitivity, shared);
    return dot(shared, sensitivity);
}

void fam_kalman_observe(fam_kalman *self, size_t size, const fam_kalman_row sensitivity,
                        double measured, double variance, fam_kalman_record *record) {
    fam_kalman_row shared;
    covariance_times(self, size, sensitivity, shared);
    double weight = 1 / (dot(shared, sensitivity) + variance);
    double weighted_residual = weight * (measured - dot(self->state, sensitivity));
    add_row(self->state, shared, weighted_residual);
    if (record) {
        fam_kalman_observation *kept = &record->observations[record->observation_count++];
        kept->weighted_residual = weighted_residual;
        for (size_t i = 0; i < FAM_KALMAN_STATES; i++) {
            kept->sensitivity[i] = sensitivity[i];
            kept->gain[i] = weight * shared[i];
        }
    }

    /* Splitting the weight between both factors keeps the covariance exactly symmetric. */
    fam_kalman_row root = {0};
    add_row(root, shared, sqrt(weight));
    for (size_t i = 0; i < size; i++) {
        add_row(self->covariance[i], root, -root[i]);
    }
}

void fam_kalman_look_back(const fam_kalman_record *record, fam_kalman_row adjoint,
                          double start[FAM_KALMAN_MOVING], double end[FAM_KALMAN_MOVING]) {
    for (size_t i = record->observation_count; i-- > 0;) {
        const fam_kalman_observation *kept = &record->observations[i];
        add_row(adjoint, kept->sensitivity, kept->weighted_residual - dot(kept->gain, adjoint));
    }
    double moving[FAM_KALMAN_MOVING];
    for (size_t i = 0; i < FAM_KALMAN_MOVING; i++) {
        end[i] = dot(record->end_covariance[i], adjoint);
        moving[i] = adjoint[i];
    }
    for (size_t i = 0; i < FAM_KALMAN_MOVING; i++) {
        add_row(adjoint, record->change.rows[i], moving[i]);
    }
    for (size_t i = 0; i < FAM_KALMAN_MOVING; i++) {
        start[i] = dot(record->start_covariance[i], adjoint);
    }
    memset(adjoint, 0, record->forgotten * sizeof *adjoint);
}
