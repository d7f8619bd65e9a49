# The declarations of csrc/filters.

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t


cdef extern from "common/cpu.h" nogil:
    bint fam_cpu_has_avx2()

cdef extern from "filters/zero_phase.h" nogil:
    ctypedef struct fam_butterworth:
        pass
    ctypedef struct fam_zero_phase:
        fam_butterworth forward
        ptrdiff_t delay
    ptrdiff_t FAM_BUTTERWORTH_STATE(ptrdiff_t order, ptrdiff_t channels)
    ptrdiff_t FAM_ZERO_PHASE_MEMORY(ptrdiff_t order, ptrdiff_t channels, ptrdiff_t delay)
    int fam_butterworth_init(fam_butterworth*, double, double, int, bint, ptrdiff_t)
    void fam_butterworth_reset(fam_butterworth*, double*)
    void fam_butterworth_run(
        fam_butterworth*, double*, const double*, double*, ptrdiff_t, ptrdiff_t, bint
    )
    int fam_zero_phase_init(fam_zero_phase*, double*, const fam_butterworth*, ptrdiff_t, ptrdiff_t)
    const double* fam_zero_phase_update(fam_zero_phase*, double*, const double*, bint)

cdef extern from "filters/median_mean.h" nogil:
    ctypedef struct fam_median_mean:
        pass
    int fam_median_mean_init(fam_median_mean*, int)
    double fam_median_mean_update(fam_median_mean*, double)

cdef extern from "filters/complementary.h" nogil:
    ctypedef struct fam_complementary:
        pass
    double fam_acc_angle_deg(const double*, int)
    int fam_complementary_init(fam_complementary*, double, double)
    double fam_complementary_update(fam_complementary*, double, double)

cdef extern from "filters/window.h" nogil:
    ctypedef struct fam_moments:
        double count, mean, minimum, maximum
    ctypedef struct fam_window:
        ptrdiff_t size
    double fam_moments_deviation(const fam_moments*)
    int fam_window_init(fam_window*, fam_moments*, ptrdiff_t)
    fam_moments fam_window_update(fam_window*, fam_moments*, double)

cdef extern from "filters/peaks.h" nogil:
    ctypedef struct fam_peaks:
        int64_t count
    int fam_peaks_init(fam_peaks*, double)
    bint fam_peaks_update(fam_peaks*, double)

cdef extern from "filters/spectrum.h" nogil:
    ptrdiff_t fam_spectrum_scratch(ptrdiff_t)
    double fam_dominant_frequency_hz(const double*, ptrdiff_t, double, double, double, double*)
