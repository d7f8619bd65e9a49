/* A small Kalman filter that takes one number at a time, and the backward pass that smooths it
   (the modified Bryson-Frazier form, which inverts no matrix). */
#ifndef FAM_KALMAN_H
#define FAM_KALMAN_H

#include <stddef.h>

enum {
    FAM_KALMAN_STATES = 20,      /* at most; each call says how many are in use */
    FAM_KALMAN_MOVING = 5,       /* only the first states depend on others */
    FAM_KALMAN_OBSERVATIONS = 5, /* at most, in one step */
};

typedef double fam_kalman_row[FAM_KALMAN_STATES];

typedef struct {
    fam_kalman_row state;
    fam_kalman_row covariance[FAM_KALMAN_STATES];
    size_t forgotten; /* how many of the first states began afresh since the last step */
} fam_kalman;

/* The transition matrix less the identity. */
typedef struct {
    fam_kalman_row rows[FAM_KALMAN_MOVING];
} fam_kalman_change;

typedef struct {
    fam_kalman_row sensitivity, gain;
    double weighted_residual;
} fam_kalman_observation;

/* What the backward pass needs to know of one step. */
typedef struct {
    size_t forgotten;
    fam_kalman_row start_covariance[FAM_KALMAN_MOVING];
    fam_kalman_row end_covariance[FAM_KALMAN_MOVING]; /* before the observations */
    fam_kalman_change change;
    fam_kalman_observation observations[FAM_KALMAN_OBSERVATIONS];
    size_t observation_count;
} fam_kalman_record;

/* Cuts the first count states loose from the past, and gives them these standard deviations. */
void fam_kalman_forget(fam_kalman *self, size_t count, const double *deviations);

/* Moves the covariance one step on. The caller then moves the state. record may be NULL. */
void fam_kalman_predict(fam_kalman *self, size_t size, const fam_kalman_change *change,
                        const fam_kalman_row added_variance, fam_kalman_record *record);

/* The variance of sensitivity . state. */
double fam_kalman_variance(const fam_kalman *self, size_t size, const fam_kalman_row sensitivity);

/* Takes a measurement of sensitivity . state. record may be NULL. */
void fam_kalman_observe(fam_kalman *self, size_t size, const fam_kalman_row sensitivity,
                        double measured, double variance, fam_kalman_record *record);

/* Carries the adjoint, zero after the last step, back over one step. Gives what hindsight adds to
   the moving states at the step's start and end. */
void fam_kalman_look_back(const fam_kalman_record *record, fam_kalman_row adjoint,
                          double start[FAM_KALMAN_MOVING], double end[FAM_KALMAN_MOVING]);

#endif
