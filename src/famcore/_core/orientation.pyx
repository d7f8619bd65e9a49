# cython: boundscheck=False, binding=False
"""Binds csrc/orientation. famcore.orientation checks the settings and holds the documentation."""

import copyreg

import numpy as np

from famcore._checks import MAX_GYR_RAD_S, as_floats, as_number, as_vectors
from famcore._core.state import seal, unseal
from famcore._errors import InputError, warn

cimport numpy as cnp
from cpython.object cimport PyObject
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from famcore._core.arrays cimport doubles, read_sample
from famcore._core.orientation_kernels cimport *

cnp.import_array()

include "quaternions.pxi"

RATES_HZ = (FAM_ORIENTATION_MIN_RATE_HZ, FAM_ORIENTATION_MAX_RATE_HZ)

cdef enum:
    FASTEST = 70  # rad/s, or 4,000°/s: the widest range of a body-worn gyroscope
    # Looking at so few samples costs nothing, and so many too fast are no glitch.
    REVIEW_EVERY = 16
    ENOUGH_TOO_FAST = 4

FASTEST_RAD_S = FASTEST
cdef double MISSING_RAD_S = MAX_GYR_RAD_S


cpdef inline bint is_gravity(double size_m_s2) noexcept:
    """Wide enough for any movement, and too narrow for g, mg or raw counts."""
    return 2 < size_m_s2 < 100


def warn_of_gravity(size_m_s2):
    warn(
        f"acc averages about {size_m_s2:.3g} where gravity is 9.81; give it in m/s² with gravity "
        "included, and then gyr in rad/s"
    )


def warn_of_degrees():
    warn("gyr is too large to be in rad/s; if it is in °/s, convert it with numpy.radians")


cdef inline bint is_too_fast(const double* gyr) noexcept:
    return FASTEST < max(fabs(gyr[0]), fabs(gyr[1]), fabs(gyr[2])) <= MISSING_RAD_S


cdef object vectors(object values, str name, object count):
    """as_vectors(), but quick for an array that needs no work."""
    cdef cnp.ndarray array = values if type(values) is cnp.ndarray else None
    if array is not None and cnp.PyArray_TYPE(array) == cnp.NPY_DOUBLE and array.ndim == 2:
        if cnp.PyArray_ISCARRAY_RO(array) and cnp.PyArray_DIM(array, 1) == 3:
            if count is None or count == len(array):
                return array
    return as_vectors(values, name, count)


cdef object as_steps(object dt, Py_ssize_t count):
    steps = as_floats(dt, "dt")
    if steps.shape not in ((), (count,)):
        raise InputError(f"dt must be one number or have shape ({count},), not {steps.shape}")
    if not (np.isfinite(steps) & (steps >= 0)).all():
        raise InputError(
            "dt must be the seconds since the sample before, so neither negative, NaN nor infinite"
        )
    return steps if steps.ndim else np.full(count, steps)


cdef class Batch:
    """Checked samples and room for their quaternions, kept alive while C works on them."""

    cdef tuple arrays
    cdef cnp.ndarray quaternions
    cdef fam_readings readings

    def __cinit__(self, acc, gyr, mag, dt):
        acc = vectors(acc, "acc", None)
        count = len(acc)
        gyr = vectors(gyr, "gyr", count)
        mag = None if mag is None else vectors(mag, "mag", count)
        dt = None if dt is None else as_steps(dt, count)
        self.arrays = acc, gyr, mag, dt
        self.readings = fam_readings(doubles(acc), doubles(gyr), doubles(mag), doubles(dt), count)
        self.quaternions = np.empty((count, 4))


cdef class Filter:
    """What every orientation filter shares: input, threads and pickling."""

    cdef tuple settings
    cdef char* memory
    cdef Py_ssize_t memory_bytes
    cdef bint busy
    cdef Py_ssize_t until_review, too_fast

    def __init__(self, *settings):
        if self.busy:
            self.check_ready()
        self.start(settings)
        self.until_review = self.too_fast = 0
        self.settings = settings

    cdef int start(self, tuple settings) except -1:
        raise NotImplementedError

    cdef void run(self, const fam_readings* readings, double* quaternions) noexcept nogil:
        pass

    cdef int review_acc(self) except -1:
        """Only a filter that needs acceleration's unit warns of it."""
        return 0

    cdef inline int review(self, const fam_readings* readings) except -1:
        """Warns, once a stream, of input in the wrong unit."""
        cdef Py_ssize_t row = self.until_review, count = readings.count, before = self.too_fast
        while row < count:
            self.too_fast += is_too_fast(readings.gyr + 3 * row)
            row += REVIEW_EVERY
        self.until_review = row - count
        if before < ENOUGH_TOO_FAST <= self.too_fast:
            warn_of_degrees()
        return self.review_acc()

    cdef inline int check_ready(self) except -1:
        if self.busy:
            raise RuntimeError("another thread is using this filter; give each thread its own")
        if self.settings is None:
            raise RuntimeError("this filter's __init__ has not run")
        return 0

    def reset(self):
        """Start a new stream, and forget all that was learnt."""
        self.check_ready()
        Filter.__init__(self, *self.settings)

    def update(self, acc, gyr, mag=None, *, dt=None):
        """Take one sample, and return the orientation as a new array of w, x, y, z.

        `dt` is the seconds since the sample before, where that is not 1 / rate.
        """
        cdef double values[10]
        cdef fam_readings readings
        readings.acc, readings.gyr, readings.count = &values[0], &values[3], 1
        readings.mag = readings.step_s = NULL
        read_sample(acc, "acc", 1, values)
        read_sample(gyr, "gyr", 1, values + 3)
        if mag is not None:
            read_sample(mag, "mag", 1, values + 6)
            readings.mag = values + 6
        if dt is not None:
            plain = isinstance(dt, float) and 0 <= <double>dt < INFINITY
            values[9] = dt if plain else as_number(dt, "dt", 0)
            readings.step_s = values + 9
        quaternion = new_quaternion()
        self.check_ready()  # last, as converting the input may let another thread in
        self.run(&readings, doubles(quaternion))
        self.review(&readings)
        return quaternion

    def update_many(self, acc, gyr, mag=None, *, dt=None):
        """Take (N, 3) samples exactly as update() would, and return (N, 4).

        `dt` is one number, or one for each sample.
        """
        cdef Batch batch = Batch(acc, gyr, mag, dt)
        cdef double* quaternions = doubles(batch.quaternions)
        self.check_ready()
        self.busy = True
        with nogil:
            self.run(&batch.readings, quaternions)
        self.busy = False
        self.review(&batch.readings)
        return batch.quaternions

    cdef str kind(self, settings):
        return f"{type(self).__name__}{settings}"

    def __reduce__(self):
        self.check_ready()
        memory = self.memory[: self.memory_bytes]
        settings = self.settings
        return copyreg.__newobj__, (type(self),), (settings, seal(self.kind(settings), memory))

    def __setstate__(self, state):
        settings, sealed = state if type(state) is tuple and len(state) == 2 else (None, None)
        cdef bytes memory = unseal(self.kind(settings), sealed, self.memory_bytes)
        Filter.__init__(self, *settings)
        memcpy(self.memory, <const char*>memory, self.memory_bytes)


cdef int accept(int status, tuple settings) except -1:
    if status != 0:
        raise InputError(f"an orientation filter cannot run with the settings {settings}")
    return 0


cdef class Madgwick(Filter):
    """Settings: rate_hz, gain_rad_s."""

    cdef fam_madgwick state

    def __cinit__(self):
        self.memory, self.memory_bytes = <char*>&self.state, sizeof(self.state)

    cdef int start(self, tuple settings) except -1:
        rate_hz, gain_rad_s = settings
        return accept(fam_madgwick_init(&self.state, rate_hz, gain_rad_s), settings)

    cdef void run(self, const fam_readings* readings, double* quaternions) noexcept nogil:
        fam_madgwick_update(&self.state, readings, quaternions)


cdef class Mahony(Filter):
    """Settings: rate_hz, proportional_per_s, integral_per_s2."""

    cdef fam_mahony state

    def __cinit__(self):
        self.memory, self.memory_bytes = <char*>&self.state, sizeof(self.state)

    cdef int start(self, tuple settings) except -1:
        rate_hz, proportional, integral = settings
        return accept(fam_mahony_init(&self.state, rate_hz, proportional, integral), settings)

    cdef void run(self, const fam_readings* readings, double* quaternions) noexcept nogil:
        fam_mahony_update(&self.state, readings, quaternions)


cdef class Adaptive(Filter):
    """Settings: rate_hz."""

    cdef fam_adaptive state
    cdef bint warned

    def __cinit__(self):
        self.memory, self.memory_bytes = <char*>&self.state, sizeof(self.state)

    cdef int start(self, tuple settings) except -1:
        (rate_hz,) = settings
        self.warned = False
        return accept(fam_adaptive_init(&self.state, rate_hz), settings)

    cdef void run(self, const fam_readings* readings, double* quaternions) noexcept nogil:
        fam_adaptive_update(&self.state, readings, quaternions)

    cdef int review_acc(self) except -1:
        cdef double gravity_m_s2 = fam_adaptive_gravity_m_s2(&self.state)
        if not (self.warned or is_gravity(gravity_m_s2)):
            self.warned = True
            warn_of_gravity(gravity_m_s2)
        return 0

    @property
    def gyr_bias(self):
        """The gyroscope's offset as learnt so far, in rad/s."""
        self.check_ready()
        cdef fam_vector bias = fam_adaptive_gyr_bias(&self.state)
        return np.array([bias.x, bias.y, bias.z])


def smooth(double rate_hz, acc, gyr, mag, dt):
    """The quaternions with hindsight, or None if the rate is bad or every sample is missing."""
    cdef Batch batch = Batch(acc, gyr, mag, dt)
    cdef cnp.ndarray memory = np.empty(sizeof(fam_smoother) // sizeof(double) + 1)
    cdef fam_smoother* smoother = <fam_smoother*>doubles(memory)
    cdef double* quaternions = doubles(batch.quaternions)
    cdef int status
    with nogil:
        status = fam_smooth(smoother, rate_hz, &batch.readings, quaternions)
    return None if status else batch.quaternions
