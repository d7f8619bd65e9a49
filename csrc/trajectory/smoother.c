#include "trajectory/smoother.h"

#include <string.h>

/* Often enough to catch a runner's stance, which is still for some 50 ms. */
#define NODE_RATE_HZ 40.0

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

/* Takes the adjoint from the end of a node to its start. */
static fam_errors go_back(fam_node *node, fam_errors adjoint) {
    fam_vector *part = adjoint.part;
    if (node->anchor != FAM_ANCHOR_NONE) {
        fam_vector explained = {fam_errors_dot(&node->gain[0], &adjoint),
                                fam_errors_dot(&node->gain[1], &adjoint),
                                fam_errors_dot(&node->gain[2], &adjoint)};
        fam_vector pull = fam_vector_minus(node->weighted_surprise, explained);
        fam_vector_add(&part[FAM_VELOCITY], pull, 1);
        fam_vector_add(&part[FAM_LEVER], fam_transposed_times(node->lever_to_velocity, pull), -1);
    }
    node->adjoint = adjoint;
    fam_vector velocity = part[FAM_VELOCITY], attitude = part[FAM_ATTITUDE];
    fam_vector_add(&part[FAM_ATTITUDE], fam_vector_cross(node->force_sum_m_s, velocity), 1);
    fam_vector_add(&part[FAM_GYR_BIAS], fam_transposed_times(node->attitude_sum_s, attitude), -1);
    fam_vector_add(&part[FAM_ACC_BIAS], fam_transposed_times(node->attitude_sum_s, velocity), -1);
    return adjoint;
}

static fam_errors errors_at_start(const fam_strapdown *filter, fam_node *nodes, size_t count) {
    fam_errors adjoint = {0}, errors;
    while (count--)
        adjoint = go_back(&nodes[count], adjoint);
    for (int i = 0; i < FAM_STATES; i++)
        errors.state[i] = fam_errors_dot(&filter->covariance[i], &adjoint);
    return errors;
}

/* Corrects one node's velocities, and returns the errors left after the filter's own correction. */
static fam_errors go_forward(const fam_node *node, fam_errors errors,
                             const fam_limb_samples *samples, size_t first, size_t last) {
    fam_vector at_start = errors.part[FAM_VELOCITY];
    errors = fam_node_carry(node, errors);
    for (int part = 0; part < FAM_PARTS; part++)
        fam_vector_add(&errors.part[part], node->adjoint.part[part], node->noise[part]);
    fam_vector growth = fam_vector_minus(errors.part[FAM_VELOCITY], at_start);
    for (size_t i = first; i < last; i++) {
        fam_vector velocity = fam_vector_plus(fam_row_at(samples->velocity, i), at_start);
        fam_vector_add(&velocity, growth, (double)(i - first) / (double)(last - first));
        fam_row_store(velocity, samples->velocity, i);
        samples->anchors[i] = (uint8_t)node->anchor;
    }
    if (node->anchor != FAM_ANCHOR_NONE)
        fam_errors_add(&errors, &node->correction, -1);
    return errors;
}

void fam_limb_smooth(fam_strapdown *filter, const fam_limb_samples *samples,
                     fam_limb_workspace *workspace) {
    size_t stride = (size_t)fmax(1, round(filter->settings.rate_hz / NODE_RATE_HZ));
    size_t end = samples->count - 1;
    fam_node *nodes = workspace->nodes;
    fam_errors errors = {0};
    for (size_t start = 0, kept; start < end; start += kept * stride) {
        size_t remaining = (end - start + stride - 1) / stride;
        size_t count = smaller(remaining, FAM_WINDOW_NODES);
        kept = count == remaining ? count : count - FAM_LOOK_AHEAD_NODES;
        fam_strapdown at_start = *filter, running = *filter;
        for (size_t k = 0; k < count; k++) {
            size_t first = start + k * stride;
            fam_strapdown_advance(&running, samples, first, smaller(first + stride, end),
                                  &nodes[k]);
            if (k + 1 == kept)
                *filter = running;
        }
        errors = errors_at_start(&at_start, nodes, count);
        for (size_t k = 0; k < kept; k++) {
            size_t first = start + k * stride;
            errors = go_forward(&nodes[k], errors, samples, first, smaller(first + stride, end));
        }
    }
    fam_row_store(fam_vector_plus(filter->velocity, errors.part[FAM_VELOCITY]), samples->velocity,
                  end);
    samples->anchors[end] = samples->anchors[end - 1];
}
