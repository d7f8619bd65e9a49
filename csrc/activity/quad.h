/* Four floats in one vector register: three axes and one more value.
 *
 * SSE2 is part of every x86-64 CPU, so it needs no check at run time. Elsewhere, or with
 * FAM_PORTABLE, plain loops do the same arithmetic in the same order and give the same bits. */
#ifndef FAM_QUAD_H
#define FAM_QUAD_H

#include <math.h>

#include "common/base.h"
#include "common/cpu.h"

/* The stored form, which needs no special alignment. */
typedef struct {
    float x, y, z, w;
} fam_quad;

#if (defined(__x86_64__) || defined(_M_X64)) && !defined(FAM_PORTABLE)
#include <emmintrin.h>

typedef __m128 fam_lanes;

FAM_INLINE fam_lanes fam_load(const fam_quad *quad) {
    return _mm_loadu_ps((const float *)quad);
}
FAM_INLINE void fam_store(fam_quad *quad, fam_lanes a) {
    _mm_storeu_ps((float *)quad, a);
}
FAM_INLINE fam_lanes fam_splat(float value) {
    return _mm_set1_ps(value);
}
FAM_INLINE fam_lanes fam_add(fam_lanes a, fam_lanes b) {
    return _mm_add_ps(a, b);
}
FAM_INLINE fam_lanes fam_sub(fam_lanes a, fam_lanes b) {
    return _mm_sub_ps(a, b);
}
FAM_INLINE fam_lanes fam_mul(fam_lanes a, fam_lanes b) {
    return _mm_mul_ps(a, b);
}
FAM_INLINE fam_lanes fam_max(fam_lanes a, fam_lanes b) {
    return _mm_max_ps(a, b);
}
FAM_INLINE fam_lanes fam_abs(fam_lanes a) {
    return _mm_andnot_ps(_mm_set1_ps(-0.0f), a);
}
/* (x, y, z, 1) */
FAM_INLINE fam_lanes fam_load_sample(const double *xyz) {
    return _mm_movelh_ps(_mm_cvtpd_ps(_mm_loadu_pd(xyz)), _mm_cvtpd_ps(_mm_set_pd(1, xyz[2])));
}
/* False for NaN. */
FAM_INLINE bool fam_all_at_most(fam_lanes a, float limit) {
    return _mm_movemask_ps(_mm_cmple_ps(a, _mm_set1_ps(limit))) == 15;
}
FAM_INLINE bool fam_axes_are_zero(fam_lanes a) {
    return (_mm_movemask_ps(_mm_cmpeq_ps(a, _mm_setzero_ps())) & 7) == 7;
}

#else

typedef fam_quad fam_lanes;

FAM_INLINE fam_lanes fam_load(const fam_quad *quad) {
    return *quad;
}
FAM_INLINE void fam_store(fam_quad *quad, fam_lanes a) {
    *quad = a;
}
FAM_INLINE fam_lanes fam_splat(float value) {
    return (fam_lanes){value, value, value, value};
}
FAM_INLINE fam_lanes fam_add(fam_lanes a, fam_lanes b) {
    return (fam_lanes){a.x + b.x, a.y + b.y, a.z + b.z, a.w + b.w};
}
FAM_INLINE fam_lanes fam_sub(fam_lanes a, fam_lanes b) {
    return (fam_lanes){a.x - b.x, a.y - b.y, a.z - b.z, a.w - b.w};
}
FAM_INLINE fam_lanes fam_mul(fam_lanes a, fam_lanes b) {
    return (fam_lanes){a.x * b.x, a.y * b.y, a.z * b.z, a.w * b.w};
}
FAM_INLINE fam_lanes fam_max(fam_lanes a, fam_lanes b) {
    return (fam_lanes){a.x > b.x ? a.x : b.x, a.y > b.y ? a.y : b.y, a.z > b.z ? a.z : b.z,
                       a.w > b.w ? a.w : b.w};
}
FAM_INLINE fam_lanes fam_abs(fam_lanes a) {
    return (fam_lanes){fabsf(a.x), fabsf(a.y), fabsf(a.z), fabsf(a.w)};
}
FAM_INLINE fam_lanes fam_load_sample(const double *xyz) {
    return (fam_lanes){(float)xyz[0], (float)xyz[1], (float)xyz[2], 1};
}
FAM_INLINE bool fam_all_at_most(fam_lanes a, float limit) {
    return a.x <= limit && a.y <= limit && a.z <= limit && a.w <= limit;
}
FAM_INLINE bool fam_axes_are_zero(fam_lanes a) {
    return a.x == 0 && a.y == 0 && a.z == 0;
}

#endif

FAM_INLINE fam_lanes fam_scale(fam_lanes a, float factor) {
    return fam_mul(a, fam_splat(factor));
}

#endif
