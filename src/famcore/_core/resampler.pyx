# cython: boundscheck=False, wraparound=False
"""Binding of csrc/clock."""

cimport numpy as cnp
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy

import numpy as np

from famcore._errors import InputError

cnp.import_array()


cdef extern from "clock/resampler.h" nogil:
    enum:
        FAM_CLOCK_MAX_VECTORS
        FAM_VECTOR_ACC
        FAM_VECTOR_GYR
        FAM_VECTOR_OTHER

    ctypedef struct fam_stamp_faults:
        int64_t dropped, strays, resets

    ctypedef struct fam_stamps:
        fam_stamp_faults faults

    ctypedef struct fam_resampler_settings:
        double rate_hz, input_rate_hz, origin_s
        int32_t vectors
        int32_t kinds[6]

    ctypedef struct fam_resampler_sink:
        void (*sample)(void*, const double*) noexcept nogil
        void (*gap)(void*, int64_t) noexcept nogil
        void* context

    ctypedef struct fam_resampler:
        int64_t next_output
        fam_stamps stamps

    int fam_resampler_init(fam_resampler*, fam_resampler_settings)
    void fam_resampler_update_many(
        fam_resampler*, const double*, const double*, size_t, const fam_resampler_sink*
    )
    void fam_resampler_flush(fam_resampler*, const fam_resampler_sink*)


# What one call has put out. The memory is kept from call to call.
cdef struct Outputs:
    double* values
    int64_t* gaps  # pairs: the row that the gap comes before, and its length
    size_t channels, rows, row_capacity, gap_count, gap_capacity
    bint out_of_memory


cdef bint grow(Outputs* outputs, void** memory, size_t* capacity, size_t item_bytes) noexcept nogil:
    cdef size_t wanted = 2 * capacity[0] + 1024
    cdef void* larger = realloc(memory[0], wanted * item_bytes)
    if larger == NULL:
        outputs.out_of_memory = True
        return False
    memory[0] = larger
    capacity[0] = wanted
    return True


cdef void keep_sample(void* context, const double* values) noexcept nogil:
    cdef Outputs* outputs = <Outputs*>context
    cdef size_t channel, row_bytes = outputs.channels * sizeof(double)
    if outputs.rows < outputs.row_capacity or grow(
        outputs, <void**>&outputs.values, &outputs.row_capacity, row_bytes
    ):
        for channel in range(0, outputs.channels, 3):
            memcpy(
                outputs.values + outputs.rows * outputs.channels + channel,
                values + channel,
                3 * sizeof(double),
            )
        outputs.rows += 1


cdef void keep_gap(void* context, int64_t count) noexcept nogil:
    cdef Outputs* outputs = <Outputs*>context
    if outputs.gap_count < outputs.gap_capacity or grow(
        outputs, <void**>&outputs.gaps, &outputs.gap_capacity, 2 * sizeof(int64_t)
    ):
        outputs.gaps[2 * outputs.gap_count] = <int64_t>outputs.rows
        outputs.gaps[2 * outputs.gap_count + 1] = count
        outputs.gap_count += 1


cdef class Resampler:
    """Puts stamped samples on an even clock. Each call returns the runs that became final."""

    cdef fam_resampler core
    cdef fam_resampler_sink sink
    cdef Outputs outputs
    cdef bint busy

    def __cinit__(self, double rate_hz, channels, double input_rate_hz=0, origin_s=None):
        cdef fam_resampler_settings settings
        kinds = {"acc": FAM_VECTOR_ACC, "gyr": FAM_VECTOR_GYR}
        settings.rate_hz = rate_hz
        settings.input_rate_hz = input_rate_hz or rate_hz
        settings.origin_s = float("nan") if origin_s is None else origin_s
        settings.vectors = len(channels)
        for index, channel in enumerate(channels[:FAM_CLOCK_MAX_VECTORS]):
            settings.kinds[index] = kinds.get(channel, FAM_VECTOR_OTHER)
        if fam_resampler_init(&self.core, settings):
            raise InputError(
                f"cannot resample {len(channels)} channels "
                f"from {settings.input_rate_hz:g} Hz to {rate_hz:g} Hz; check the rate"
            )
        self.outputs.channels = 3 * settings.vectors
        self.sink.sample = keep_sample
        self.sink.gap = keep_gap
        self.sink.context = &self.outputs

    def __dealloc__(self):
        free(self.outputs.values)
        free(self.outputs.gaps)

    @property
    def faults(self):
        return self.core.stamps.faults

    @property
    def next_output(self):
        return self.core.next_output

    def update_many(self, time_s, values):
        cdef const double[::1] stamps = np.ascontiguousarray(time_s, np.float64)
        cdef const double[:, ::1] rows = np.ascontiguousarray(values, np.float64)
        if rows.shape[0] != stamps.shape[0] or <size_t>rows.shape[1] != self.outputs.channels:
            raise InputError(
                f"values must have shape ({stamps.shape[0]}, {self.outputs.channels}), "
                f"not {np.shape(values)}"
            )
        first = self.begin()
        with nogil:
            fam_resampler_update_many(
                &self.core, &stamps[0], &rows[0, 0], rows.shape[0], &self.sink
            )
        return self.finish(first)

    def flush(self):
        first = self.begin()
        fam_resampler_flush(&self.core, &self.sink)
        return self.finish(first)

    cdef begin(self):
        if self.busy:
            raise RuntimeError("this resampler is in use by another thread")
        self.busy = True
        self.outputs.rows = self.outputs.gap_count = 0
        return self.core.next_output

    cdef list finish(self, first):
        cdef Outputs* outputs = &self.outputs
        cdef cnp.ndarray values
        cdef size_t gap
        try:
            if outputs.out_of_memory:
                raise MemoryError
            values = np.empty((outputs.rows, outputs.channels))
            if outputs.rows:
                memcpy(cnp.PyArray_DATA(values), outputs.values, cnp.PyArray_NBYTES(values))
            gaps = [
                (outputs.gaps[2 * gap], outputs.gaps[2 * gap + 1])
                for gap in range(outputs.gap_count)
            ]
        finally:
            self.busy = False
        runs, begin = [], 0
        for end, count in [*gaps, (len(values), 0)]:
            if end > begin:
                runs.append((first, values[begin:end]))
            first += end - begin + count
            begin = end
        return runs
