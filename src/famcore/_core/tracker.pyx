"""The compiled half of famcore.Tracker: its state, and the calls made for every sample."""

cimport numpy as cnp
from libc.math cimport NAN, isfinite
from libc.stdint cimport uint32_t
from libc.stdlib cimport calloc

from famcore._core.activity cimport *
from famcore._core.arrays cimport read_sample

import numpy as np

from famcore._checks import as_number
from famcore._errors import InputError

cnp.import_array()

include "events.pxi"

# Every second of a gap is an epoch, so a wrong stamp could fill the memory.
MAX_GAP_S = 31 * 86_400
cdef double max_gap_s = MAX_GAP_S
# Any longer step between stamps is a gap, even at the lowest rate.
cdef double longest_step_s = 0.32

cdef enum:
    CONVERTED_FRAMES = 256
    # This many gaps or steps back in a row are stamps in the wrong unit or order.
    ODD_STEPS = 20
    STAMPS_LOOK_WRONG = 32  # the first bit that fam_doubt leaves free


cdef struct Stream:
    bint untimed
    uint32_t doubts_told, odd_steps
    double latest_stamp_s
    double skipped_fraction


cdef fam_xyz to_xyz(vector):
    cdef fam_xyz xyz
    xyz.x, xyz.y, xyz.z = (0, 0, 0) if vector is None else vector
    return xyz


cdef object from_xyz(const fam_xyz* vector):
    return np.array([vector.x, vector.y, vector.z]) if vector.x or vector.y or vector.z else None


cdef const double* as_doubles(
    const char* data, bint single, size_t first, size_t count, double* buffer
) noexcept nogil:
    """Widens float32 a cache's worth at a time, which is quicker than converting the array."""
    cdef size_t i
    if data == NULL:
        return NULL
    if not single:
        return <const double*>data + first
    for i in range(count):
        buffer[i] = (<const float*>data)[first + i]
    return buffer


cdef cnp.ndarray checked(values, size_t count):
    cdef cnp.ndarray array = values
    if not (
        cnp.PyArray_TYPE(array) in (cnp.NPY_DOUBLE, cnp.NPY_FLOAT)
        and cnp.PyArray_ISCARRAY_RO(array)
        and <size_t>cnp.PyArray_SIZE(array) == count
    ):
        raise TypeError(f"expected a C-ordered array of {count} floats")
    return array


cdef class Core:
    cdef fam_tracker* tracker
    cdef fam_resampler* clock  # only once time stamps are given
    cdef Stream stream
    cdef int sensor_count
    cdef bint busy

    def __dealloc__(self):
        free(self.tracker)
        free(self.clock)

    cdef inline int check_idle(self) except -1:
        if self.busy:
            raise RuntimeError("this Tracker is in use by another thread; give each thread its own")
        if self.tracker == NULL:
            raise RuntimeError("this Tracker's __init__ has not been called")
        return 0

    cdef inline int check_open(self) except -1:
        self.check_idle()
        if self.tracker.ended:
            raise InputError("flush() has ended this stream; call reset() to start another")
        return 0

    cdef inline int begin_untimed(self) except -1:
        self.check_open()
        if self.clock != NULL:
            raise InputError("earlier samples had time=, so these need it too; or call reset()")
        self.stream.untimed = True
        return 0

    cdef int begin_stamped(self, const double* stamps_s, size_t frames) except -1:
        cdef double latest_s = self.stream.latest_stamp_s
        cdef uint32_t odd_steps = self.stream.odd_steps
        cdef double step_s
        cdef size_t frame
        self.check_open()
        if self.stream.untimed:
            raise InputError("earlier samples had no time=, so these cannot; or call reset()")
        for frame in range(frames):
            if not isfinite(stamps_s[frame]):
                raise InputError("time holds NaN or infinity; leave those samples out")
            step_s = stamps_s[frame] - latest_s
            if odd_steps < ODD_STEPS:
                odd_steps = odd_steps + 1 if step_s < 0 or step_s > longest_step_s else 0
            if step_s > max_gap_s:
                raise InputError(
                    f"time leaps from {latest_s!r} to {stamps_s[frame]!r}, over 31 days; "
                    "give it in seconds, or call reset() to start a new stream"
                )
            latest_s = stamps_s[frame]
        if self.clock == NULL:
            self.clock = <fam_resampler*>allocate(sizeof(fam_resampler))
            fam_stamped_init(self.clock, self.tracker)
        self.stream.latest_stamp_s, self.stream.odd_steps = latest_s, odd_steps
        return 0

    cdef int tell_doubts(self) except -1:
        cdef uint32_t new = self.tracker.adaptive.doubts
        if self.stream.odd_steps == ODD_STEPS:
            new |= STAMPS_LOOK_WRONG
        new &= ~self.stream.doubts_told
        if new:
            self.stream.doubts_told |= new
            self._warn_of(new)
        return 0

    def update(self, acc, gyr=None, *, time=None):
        """Take one frame and return the events that it makes final: nearly always none.

        `acc` (m/s²) and `gyr` (rad/s) are (sensors, 3), or (3,) for one sensor. `time` is the
        frame's stamp, in seconds on any clock, for a source that is not evenly sampled.
        """
        cdef double acc_values[3 * FAM_MAX_SENSORS]
        cdef double gyr_values[3 * FAM_MAX_SENSORS]
        cdef double* gyr_or_null = NULL
        cdef double stamp_s
        cdef Collector collector
        cdef const fam_sink* sink = open_collector(&collector)
        cdef int sensors = self.sensor_count
        read_sample(acc, "acc", sensors, acc_values)
        if gyr is not None:
            read_sample(gyr, "gyr", sensors, gyr_values)
            gyr_or_null = gyr_values
        if time is None:
            self.begin_untimed()
            fam_tracker_update(self.tracker, acc_values, gyr_or_null, 1, sink)
        else:
            stamp_s = time if isinstance(time, float) else as_number(time, "time")
            self.begin_stamped(&stamp_s, 1)
            fam_stamped_update(self.clock, self.tracker, &stamp_s, acc_values, gyr_or_null, 1, sink)
        if collector.count == 0 and not collector.out_of_memory:
            return ()
        events = close_as_events(&collector, sensors)
        self.tell_doubts()
        return events

    def _update_many(self, acc, gyr, const double[::1] time):
        cdef size_t frames = len(acc), width = 3 * self.sensor_count, first = 0, count
        cdef double acc_buffer[3 * FAM_MAX_SENSORS * CONVERTED_FRAMES]
        cdef double gyr_buffer[3 * FAM_MAX_SENSORS * CONVERTED_FRAMES]
        cdef const char* acc_data = cnp.PyArray_BYTES(checked(acc, frames * width))
        cdef const char* gyr_data = NULL
        cdef bint acc_single = acc.itemsize == 4, gyr_single = False
        cdef const double* acc_values
        cdef const double* gyr_values
        cdef const double* stamps_s = NULL
        cdef Collector collector
        cdef const fam_sink* sink = open_collector(&collector)
        if gyr is not None:
            gyr_data = cnp.PyArray_BYTES(checked(gyr, frames * width))
            gyr_single = gyr.itemsize == 4
        if frames == 0:
            self.check_open()
        elif time is None:
            self.begin_untimed()
        else:
            stamps_s = &time[frames - 1] - (frames - 1)  # the index checks the length
            self.begin_stamped(stamps_s, frames)
        self.busy = True
        with nogil:
            while first < frames:
                count = min(frames - first, <size_t>CONVERTED_FRAMES)
                acc_values = as_doubles(acc_data, acc_single, first * width, count * width, acc_buffer)
                gyr_values = as_doubles(gyr_data, gyr_single, first * width, count * width, gyr_buffer)
                if stamps_s == NULL:
                    fam_tracker_update(self.tracker, acc_values, gyr_values, count, sink)
                else:
                    fam_stamped_update(
                        self.clock, self.tracker, stamps_s + first, acc_values, gyr_values, count, sink
                    )
                first += count
        self.busy = False
        records = close_as_records(&collector)
        self.tell_doubts()
        return records

    def _skip(self, double frames):
        cdef Collector collector
        cdef const fam_sink* sink = open_collector(&collector)
        cdef size_t whole
        self.check_open()
        frames += self.stream.skipped_fraction
        whole = <size_t>(frames + 0.5)
        self.stream.skipped_fraction = frames - whole
        self.busy = True
        with nogil:
            if self.clock != NULL:
                fam_stamped_drain(self.clock, self.tracker, sink)
                fam_resampler_skip(self.clock, whole)
            fam_tracker_skip(self.tracker, whole, sink)
        self.busy = False
        return close_as_records(&collector)

    def _flush(self):
        cdef Collector collector
        cdef const fam_sink* sink = open_collector(&collector)
        self.check_idle()
        if self.clock != NULL:
            fam_stamped_drain(self.clock, self.tracker, sink)
        fam_tracker_flush(self.tracker, sink)
        records = close_as_records(&collector)
        self.tell_doubts()
        return records

    def _start(self, double rate_hz, sensors, const double[::1] adaptive, int method,
               const double[::1] published):
        """Begin a stream. Each sensor is (segment, up, forward)."""
        cdef fam_tracker_settings settings
        cdef fam_tracker* tracker
        if len(sensors) > FAM_MAX_SENSORS or adaptive.nbytes != sizeof(fam_adaptive_settings):
            raise TypeError("wrong number of sensors or settings")
        settings.rate_hz, settings.sensor_count = rate_hz, len(sensors)
        for i, (segment, up, forward) in enumerate(sensors):
            settings.sensors[i].segment = segment
            settings.sensors[i].up = to_xyz(up)
            settings.sensors[i].forward = to_xyz(forward)
        memcpy(&settings.adaptive, &adaptive[0], sizeof(fam_adaptive_settings))
        settings.method, settings.published_settings = method, &published[0]
        if self.tracker != NULL:
            self.check_idle()
        tracker = <fam_tracker*>allocate(sizeof(fam_tracker))
        if fam_tracker_init(tracker, &settings) != FAM_OK:
            free(tracker)
            raise InputError("this method cannot work with these sensors and settings")
        free(self.tracker)
        free(self.clock)
        self.tracker, self.clock, self.sensor_count = tracker, NULL, settings.sensor_count
        self.stream = Stream(False, 0, 0, NAN, 0)

    def _calibrate(self, bint against_wall):
        self.check_open()
        fam_tracker_calibrate(self.tracker, against_wall)
        self.tell_doubts()

    def _activity(self):
        self.check_idle()
        return ACTIVITIES[fam_tracker_activity(self.tracker)]

    def _tilt_deg(self):
        self.check_idle()
        return tuple([fam_tracker_tilt_deg(self.tracker, i) for i in range(self.sensor_count)])

    def _doubts(self):
        return self.stream.doubts_told

    cdef fam_mounting* mounting_of(self, int sensor) except NULL:
        self.check_idle()
        if not 0 <= sensor < self.sensor_count:
            raise IndexError(sensor)
        return fam_tracker_mounting(self.tracker, sensor)

    def _get_mounting(self, int sensor):
        cdef fam_mounting* found = self.mounting_of(sensor)
        return from_xyz(&found.up), from_xyz(&found.forward), found.walking_s

    def _set_mounting(self, int sensor, up, forward, double walking_s):
        cdef fam_xyz up_xyz = to_xyz(up), forward_xyz = to_xyz(forward)
        fam_mounting_restore(self.mounting_of(sensor), up_xyz, forward_xyz, walking_s)

    def _assume_code(self, int posture):
        self.check_idle()
        fam_tracker_assume(self.tracker, posture)

    def _state(self):
        """The stream's state, for _resume() in a tracker that was started alike."""
        self.check_idle()
        return (
            (<char*>&self.stream)[:sizeof(Stream)]
            + (<char*>self.tracker)[:fam_tracker_bytes(self.tracker)]
            + (b"" if self.clock == NULL else (<char*>self.clock)[:sizeof(fam_resampler)])
        )

    def _state_bytes(self, bint stamped):
        self.check_idle()
        return sizeof(Stream) + fam_tracker_bytes(self.tracker) + stamped * sizeof(fam_resampler)

    def _resume(self, bytes state):
        cdef const char* data = state
        cdef bint stamped = len(state) == self._state_bytes(True)
        cdef size_t tracker_bytes = fam_tracker_bytes(self.tracker)
        if len(state) != self._state_bytes(stamped) or self.clock != NULL:
            raise TypeError("this is not the state of such a tracker")
        if stamped:
            self.clock = <fam_resampler*>allocate(sizeof(fam_resampler))
            memcpy(self.clock, data + sizeof(Stream) + tracker_bytes, sizeof(fam_resampler))
        memcpy(&self.stream, data, sizeof(Stream))
        memcpy(self.tracker, data + sizeof(Stream), tracker_bytes)


cdef void* allocate(size_t size) except NULL:
    cdef void* memory = calloc(1, size)
    if memory == NULL:
        raise MemoryError
    return memory
