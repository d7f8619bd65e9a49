# cython: boundscheck=False
"""Binds csrc/filters. famcore.filters checks the settings and holds the documentation."""

import copyreg
import math
from collections import namedtuple

import numpy as np

from famcore._checks import as_floats
from famcore._core.state import seal, unseal
from famcore._errors import InputError

cimport numpy as cnp
from libc.math cimport NAN
from libc.string cimport memcpy

from famcore._core.arrays cimport doubles
from famcore._core.filter_kernels cimport *

cnp.import_array()

include "filter_base.pxi"

Stats = namedtuple("Stats", "mean deviation minimum maximum", module=__name__)


cdef class Butterworth(SingleInput):
    """Settings: rate_hz, cutoff_hz, order, highpass, delay. A causal one has a delay of 0."""

    cdef Py_ssize_t memory_bytes(self, tuple settings, Py_ssize_t channels) except -1:
        cdef Py_ssize_t order = settings[2], delay = settings[4]
        if delay:
            size = FAM_ZERO_PHASE_MEMORY(order, channels, delay)
        else:
            size = FAM_BUTTERWORTH_STATE(order, channels)
        return sizeof(fam_zero_phase) + size * sizeof(double)

    cdef int start(self) except -1:
        cdef fam_zero_phase* both = <fam_zero_phase*>self.memory
        cdef fam_butterworth design
        rate_hz, cutoff_hz, order, highpass, delay = self.settings
        if fam_butterworth_init(&design, rate_hz, cutoff_hz, order, highpass, self.channels):
            return 1
        if delay:
            # Sixteen backward steps a sample, however long the delay.
            return fam_zero_phase_init(both, <double*>(both + 1), &design, delay, 1 + delay // 16)
        both.forward = design
        fam_butterworth_reset(&both.forward, <double*>(both + 1))
        return 0

    cdef void run(self, const double* x, const double* y, double** out, Py_ssize_t count) noexcept nogil:
        cdef fam_zero_phase* both = <fam_zero_phase*>self.memory
        cdef double* state = <double*>(both + 1)
        cdef const double* delayed
        cdef Py_ssize_t row, width = self.channels
        if both.delay == 0:
            fam_butterworth_run(&both.forward, state, x, out[0], count, width, self.avx2)
            return
        for row in range(count):
            delayed = fam_zero_phase_update(both, state, x + row * width, self.avx2)
            memcpy(out[0] + row * width, delayed, width * sizeof(double))

    @property
    def delay(self):
        """By how many samples the look-ahead holds the output back."""
        return self.settings[4]

    @property
    def _design(self):
        return self.settings[:4]


cdef class MedianMean(SingleInput):
    """Settings: half_width."""

    cdef Py_ssize_t memory_bytes(self, tuple settings, Py_ssize_t channels) except -1:
        return channels * sizeof(fam_median_mean)

    cdef int start(self) except -1:
        cdef Py_ssize_t channel
        for channel in range(self.channels):
            if fam_median_mean_init(<fam_median_mean*>self.memory + channel, self.settings[0]):
                return 1
        return 0

    cdef void run(self, const double* x, const double* y, double** out, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t row, channel, i = 0
        for row in range(count):
            for channel in range(self.channels):
                out[0][i] = fam_median_mean_update(<fam_median_mean*>self.memory + channel, x[i])
                i += 1

    @property
    def delay(self):
        """By how many samples the output is held back."""
        return self.settings[0]


cdef class Complementary(Filter):
    """Settings: rate_hz, gyr_weight."""

    cdef Py_ssize_t memory_bytes(self, tuple settings, Py_ssize_t channels) except -1:
        return channels * sizeof(fam_complementary)

    cdef int start(self) except -1:
        rate_hz, weight = self.settings
        cdef Py_ssize_t channel
        for channel in range(self.channels):
            if fam_complementary_init(<fam_complementary*>self.memory + channel, rate_hz, weight):
                return 1
        return 0

    cdef void run(self, const double* x, const double* y, double** out, Py_ssize_t count) noexcept nogil:
        cdef fam_complementary* kernels = <fam_complementary*>self.memory
        cdef Py_ssize_t row, channel, i = 0
        for row in range(count):
            for channel in range(self.channels):
                out[0][i] = fam_complementary_update(kernels + channel, x[i], y[i])
                i += 1

    def update(self, angle_deg, gyr):
        """The fused angle in degrees, from the accelerometer's and its rate of change in rad/s."""
        return self.feed(angle_deg, gyr, 0)

    def update_many(self, angle_deg, gyr):
        """Filter samples that lie along the first axis, exactly as update() would."""
        return self.feed(angle_deg, gyr, 1)


cdef class WindowStats(SingleInput):
    """Settings: size. The slots of all channels follow their windows in memory."""

    def __cinit__(self):
        self.outputs = 4

    cdef Py_ssize_t memory_bytes(self, tuple settings, Py_ssize_t channels) except -1:
        return channels * (sizeof(fam_window) + settings[0] * sizeof(fam_moments))

    cdef inline fam_moments* slots(self, Py_ssize_t channel, Py_ssize_t size) noexcept nogil:
        return <fam_moments*>(<fam_window*>self.memory + self.channels) + channel * size

    cdef int start(self) except -1:
        size = self.settings[0]
        cdef Py_ssize_t channel
        for channel in range(self.channels):
            if fam_window_init(<fam_window*>self.memory + channel, self.slots(channel, size), size):
                return 1
        return 0

    cdef void run(self, const double* x, const double* y, double** out, Py_ssize_t count) noexcept nogil:
        cdef fam_window* windows = <fam_window*>self.memory
        cdef fam_moments found
        cdef Py_ssize_t row, channel, i = 0
        for row in range(count):
            for channel in range(self.channels):
                found = fam_window_update(windows + channel, self.slots(channel, windows.size), x[i])
                if found.count == 0:
                    found.mean = found.minimum = found.maximum = NAN
                out[0][i], out[1][i] = found.mean, fam_moments_deviation(&found)
                out[2][i], out[3][i] = found.minimum, found.maximum
                i += 1

    cdef object package(self, list results):
        return tuple.__new__(Stats, results)


cdef class PeakCounter(SingleInput):
    """Settings: prominence."""

    cdef Py_ssize_t memory_bytes(self, tuple settings, Py_ssize_t channels) except -1:
        return channels * sizeof(fam_peaks)

    cdef int start(self) except -1:
        cdef Py_ssize_t channel
        for channel in range(self.channels):
            if fam_peaks_init(<fam_peaks*>self.memory + channel, self.settings[0]):
                return 1
        return 0

    cdef void run(self, const double* x, const double* y, double** out, Py_ssize_t count) noexcept nogil:
        cdef fam_peaks* kernels = <fam_peaks*>self.memory
        cdef Py_ssize_t row, channel, i = 0
        for row in range(count):
            for channel in range(self.channels):
                fam_peaks_update(kernels + channel, x[i])
                out[0][i] = <double>kernels[channel].count
                i += 1

    def update(self, sample):
        """Take one sample, and give the number of peaks so far."""
        count = self.feed(sample, sample, 0)
        return int(count) if type(count) is float else count.astype(np.int64)

    def update_many(self, samples):
        """The number of peaks so far, after each sample along the first axis."""
        return self.feed(samples, samples, 1).astype(np.int64)


def acc_angles(const double[:, ::1] acc, int axis):
    cdef double[::1] angles_deg = np.empty(acc.shape[0])
    cdef Py_ssize_t row
    with nogil:
        for row in range(acc.shape[0]):
            angles_deg[row] = fam_acc_angle_deg(&acc[row, 0], axis)
    return angles_deg.base


def dominant_frequency(cnp.ndarray samples, double rate_hz, double low_hz, double high_hz):
    cdef const double* values = doubles(samples)
    cdef Py_ssize_t count = samples.size
    cdef double[::1] scratch = np.empty(fam_spectrum_scratch(count))
    cdef double found_hz
    with nogil:
        found_hz = fam_dominant_frequency_hz(values, count, rate_hz, low_hz, high_hz, &scratch[0])
    return found_hz
