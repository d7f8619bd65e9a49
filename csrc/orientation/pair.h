/* Two doubles in one vector register. Every x86-64 CPU has SSE2; elsewhere, or with FAM_PORTABLE,
   plain C does the same arithmetic in the same order and gives the same bits. */
#ifndef FAM_PAIR_H
#define FAM_PAIR_H

#include <math.h>

#include "common/cpu.h"

#if (defined(__x86_64__) || defined(_M_X64)) && !defined(FAM_PORTABLE)
#include <emmintrin.h>

typedef __m128d fam_pair;

FAM_INLINE fam_pair fam_pair_of(double first, double second) {
    return _mm_set_pd(second, first);
}
FAM_INLINE double fam_pair_first(fam_pair a) {
    return _mm_cvtsd_f64(a);
}
FAM_INLINE fam_pair fam_pair_swapped(fam_pair a) {
    return _mm_shuffle_pd(a, a, 1);
}
FAM_INLINE fam_pair fam_pair_plus(fam_pair a, fam_pair b) {
    return _mm_add_pd(a, b);
}
FAM_INLINE fam_pair fam_pair_minus(fam_pair a, fam_pair b) {
    return _mm_sub_pd(a, b);
}
FAM_INLINE fam_pair fam_pair_times(fam_pair a, fam_pair b) {
    return _mm_mul_pd(a, b);
}
FAM_INLINE fam_pair fam_pair_over(fam_pair a, fam_pair b) {
    return _mm_div_pd(a, b);
}
FAM_INLINE fam_pair fam_pair_root(fam_pair a) {
    return _mm_sqrt_pd(a);
}
/* (-second, first): the complex number first + i second, times i. */
FAM_INLINE fam_pair fam_pair_across(fam_pair a) {
    return _mm_xor_pd(fam_pair_swapped(a), _mm_set_pd(0.0, -0.0));
}
#else
typedef struct {
    double first, second;
} fam_pair;

FAM_INLINE fam_pair fam_pair_of(double first, double second) {
    return (fam_pair){first, second};
}
FAM_INLINE double fam_pair_first(fam_pair a) {
    return a.first;
}
FAM_INLINE fam_pair fam_pair_swapped(fam_pair a) {
    return (fam_pair){a.second, a.first};
}
FAM_INLINE fam_pair fam_pair_plus(fam_pair a, fam_pair b) {
    return (fam_pair){a.first + b.first, a.second + b.second};
}
FAM_INLINE fam_pair fam_pair_minus(fam_pair a, fam_pair b) {
    return (fam_pair){a.first - b.first, a.second - b.second};
}
FAM_INLINE fam_pair fam_pair_times(fam_pair a, fam_pair b) {
    return (fam_pair){a.first * b.first, a.second * b.second};
}
FAM_INLINE fam_pair fam_pair_over(fam_pair a, fam_pair b) {
    return (fam_pair){a.first / b.first, a.second / b.second};
}
FAM_INLINE fam_pair fam_pair_root(fam_pair a) {
    return (fam_pair){sqrt(a.first), sqrt(a.second)};
}
FAM_INLINE fam_pair fam_pair_across(fam_pair a) {
    return (fam_pair){-a.second, a.first};
}
#endif

FAM_INLINE double fam_pair_second(fam_pair a) {
    return fam_pair_first(fam_pair_swapped(a));
}

FAM_INLINE fam_pair fam_pair_both(double value) {
    return fam_pair_of(value, value);
}

/* The sum of the two, in both places. */
FAM_INLINE fam_pair fam_pair_total(fam_pair a) {
    return fam_pair_plus(a, fam_pair_swapped(a));
}

FAM_INLINE fam_pair fam_pair_scaled(fam_pair a, double factor) {
    return fam_pair_times(a, fam_pair_both(factor));
}

#endif
