/* Run-time choice of vector code, so that one binary runs on every CPU of its architecture. */
#ifndef FAM_CPU_H
#define FAM_CPU_H

#include <stdbool.h>

/* FAM_AVX2 marks a function that may only be called when fam_cpu_has_avx2() is true. */
#if defined(__x86_64__) && defined(__GNUC__) && !defined(FAM_PORTABLE)
#define FAM_HAS_AVX2_PATH 1
#define FAM_AVX2 __attribute__((target("avx2")))
#else
#define FAM_HAS_AVX2_PATH 0
#endif

/* A kernel written once is inlined into each path, and compiled with that path's instructions. */
#if defined(__GNUC__)
#define FAM_INLINE static inline __attribute__((always_inline))
#elif defined(_MSC_VER)
#define FAM_INLINE static __forceinline
#else
#define FAM_INLINE static inline
#endif

static inline bool fam_cpu_has_avx2(void) {
#if FAM_HAS_AVX2_PATH
    return __builtin_cpu_supports("avx2");
#else
    return false;
#endif
}

#endif
