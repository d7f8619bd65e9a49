/* Integrates a sensor's motion, and corrects it wherever the limb rests on a pivot.
 *
 * An error-state Kalman filter. It integrates every sample, but carries its covariance forward
 * only once a node of several samples. A rest says that the pivot is still, so that the sensor's
 * velocity is its angular rate crossed with the lever from pivot to sensor. */
#ifndef FAM_STRAPDOWN_H
#define FAM_STRAPDOWN_H

#include "trajectory/errors.h"

/* What is known of the velocity at a sample. */
typedef enum {
    FAM_ANCHOR_NONE,
    FAM_ANCHOR_LOOSE,      /* only that it is bounded */
    FAM_ANCHOR_BRIEF_REST, /* refused if the velocity says otherwise */
    FAM_ANCHOR_LONG_REST,
    FAM_ANCHOR_FORCED_REST /* output only: taken although the velocity said otherwise */
} fam_anchor;

/* Noises are standard deviations gained in one second. */
typedef struct {
    double rate_hz;
    double velocity_noise_m_s;
    double jolt_share; /* of the change between two samples, that integration gets wrong */
    double attitude_noise_rad;
    double turn_noise_s; /* times the angular rate: scale errors and misalignment */
    double gyr_bias_rad_s, gyr_bias_noise_rad_s;
    double acc_bias_m_s2, acc_bias_noise_m_s2;
    double lever_m[3], lever_doubt_m;
    double gyr_limit_rad_s; /* readings from here up may be clipped */
    double clipped_noise_rad;
    double gate;       /* a rest further than this from the velocity, in variances, is refused */
    double patience_s; /* after this much refused rest, the velocity is what is wrong */
} fam_strapdown_settings;

typedef struct {
    size_t count;
    const double *acc, *gyr; /* count x 3, all finite */
    const double *slack_m_s; /* how far from still the pivot may be, where there is an anchor */
    uint8_t *anchors;        /* each a fam_anchor; the smoother leaves them as it used them */
    double *velocity;        /* count x 3, written */
} fam_limb_samples;

typedef struct {
    fam_strapdown_settings settings;
    fam_quaternion attitude; /* from sensor to earth */
    fam_vector velocity, gyr_bias, acc_bias, lever;
    fam_errors covariance[FAM_STATES];
    double refused_s;
} fam_strapdown;

/* What one node did, for the smoother to go back over. */
typedef struct {
    fam_matrix attitude_sum_s; /* the attitude's integral, which turns biases into errors */
    fam_vector force_sum_m_s;
    double noise[FAM_PARTS]; /* variances added */
    fam_anchor anchor;       /* as used */
    fam_matrix lever_to_velocity;
    fam_errors gain[3], correction;
    fam_vector weighted_surprise;
    fam_errors adjoint; /* the smoother's */
} fam_node;

/* Keeps the heading of `attitude`, and takes the tilt from the first few seconds. */
void fam_strapdown_init(fam_strapdown *self, fam_strapdown_settings settings,
                        fam_quaternion attitude, const fam_limb_samples *samples);

/* Goes from sample `first` to sample `last`, writing the velocities of all but the last. */
void fam_strapdown_advance(fam_strapdown *self, const fam_limb_samples *samples, size_t first,
                           size_t last, fam_node *node);

/* What errors at the start of a node have become by its end. */
static inline fam_errors fam_node_carry(const fam_node *node, fam_errors errors) {
    fam_vector *part = errors.part;
    fam_vector leak = fam_vector_plus(fam_vector_cross(node->force_sum_m_s, part[FAM_ATTITUDE]),
                                      fam_matrix_times(node->attitude_sum_s, part[FAM_ACC_BIAS]));
    fam_vector_add(&part[FAM_VELOCITY], leak, -1);
    fam_vector_add(&part[FAM_ATTITUDE], fam_matrix_times(node->attitude_sum_s, part[FAM_GYR_BIAS]),
                   -1);
    return errors;
}

#endif
