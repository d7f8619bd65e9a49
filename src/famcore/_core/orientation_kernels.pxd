cdef extern from "orientation/readings.h" nogil:
    const double FAM_ORIENTATION_MIN_RATE_HZ
    const double FAM_ORIENTATION_MAX_RATE_HZ

    ctypedef struct fam_vector:
        double x, y, z

    ctypedef struct fam_readings:
        const double* acc
        const double* gyr
        const double* mag
        const double* step_s
        size_t count

cdef extern from "orientation/madgwick.h" nogil:
    ctypedef struct fam_madgwick:
        pass

    int fam_madgwick_init(fam_madgwick*, double rate_hz, double gain_rad_s)
    void fam_madgwick_update(fam_madgwick*, const fam_readings*, double* quaternions)

cdef extern from "orientation/mahony.h" nogil:
    ctypedef struct fam_mahony:
        pass

    int fam_mahony_init(fam_mahony*, double rate_hz, double proportional, double integral)
    void fam_mahony_update(fam_mahony*, const fam_readings*, double* quaternions)

cdef extern from "orientation/adaptive.h" nogil:
    ctypedef struct fam_adaptive:
        pass

    int fam_adaptive_init(fam_adaptive*, double rate_hz)
    void fam_adaptive_update(fam_adaptive*, const fam_readings*, double* quaternions)
    fam_vector fam_adaptive_gyr_bias(const fam_adaptive*)
    double fam_adaptive_gravity_m_s2(const fam_adaptive*)

cdef extern from "orientation/smoother.h" nogil:
    ctypedef struct fam_smoother:
        pass

    int fam_smooth(fam_smoother*, double rate_hz, const fam_readings*, double* quaternions)
