# The parts of csrc/activity that the binding uses.

from libc.stdint cimport int32_t, int64_t, uint32_t


cdef extern from "activity/stamped.h" nogil:
    enum:
        FAM_MAX_SENSORS
        FAM_OK
        FAM_EPOCH
        FAM_TRANSITION
        FAM_STEP
        FAM_FALL

    ctypedef int fam_segment
    ctypedef int fam_method
    ctypedef int fam_activity

    ctypedef struct fam_event:
        int32_t type
        int32_t code
        double time_s
        double values[5]

    ctypedef struct fam_sink:
        void (*receive)(void* context, const fam_event* event) noexcept nogil
        void* context

    ctypedef struct fam_xyz:
        double x, y, z

    ctypedef struct fam_sensor:
        fam_segment segment
        fam_xyz up, forward

    ctypedef struct fam_adaptive_settings:
        pass

    ctypedef struct fam_tracker_settings:
        double rate_hz
        int32_t sensor_count
        fam_sensor sensors[3]
        fam_adaptive_settings adaptive
        fam_method method
        const double* published_settings

    ctypedef struct fam_mounting:
        fam_xyz up, forward
        double walking_s

    ctypedef struct fam_adaptive_method:
        uint32_t doubts

    ctypedef struct fam_tracker:
        bint ended
        fam_adaptive_method adaptive

    ctypedef struct fam_resampler:
        pass

    int fam_tracker_init(fam_tracker* self, const fam_tracker_settings* settings)
    void fam_tracker_update(
        fam_tracker* self, const double* acc, const double* gyr, size_t frames, const fam_sink* sink
    )
    void fam_tracker_skip(fam_tracker* self, size_t frames, const fam_sink* sink)
    void fam_tracker_flush(fam_tracker* self, const fam_sink* sink)
    void fam_tracker_calibrate(fam_tracker* self, bint against_wall)
    fam_activity fam_tracker_activity(const fam_tracker* self)
    double fam_tracker_tilt_deg(const fam_tracker* self, int sensor)
    fam_mounting* fam_tracker_mounting(fam_tracker* self, int sensor)
    size_t fam_tracker_bytes(const fam_tracker* self)
    void fam_mounting_restore(fam_mounting* self, fam_xyz up, fam_xyz forward, double walking_s)
    void fam_tracker_assume(fam_tracker* self, fam_activity posture)

    int fam_stamped_init(fam_resampler* clock, const fam_tracker* tracker)
    void fam_stamped_update(
        fam_resampler* clock, fam_tracker* tracker, const double* stamps_s,
        const double* acc, const double* gyr, size_t frames, const fam_sink* sink,
    )
    void fam_stamped_drain(fam_resampler* clock, fam_tracker* tracker, const fam_sink* sink)
    void fam_resampler_skip(fam_resampler* self, int64_t count)
