# cython: boundscheck=False, wraparound=False
"""Finds the pages in a stretch of a device file, and unpacks their samples."""

from libc.stdint cimport uint8_t, uint32_t

import numpy as np


cdef extern from "decode/pages.h" nogil:
    ctypedef struct fam_page:
        uint32_t size
        uint32_t count
        uint8_t kind

    ctypedef struct fam_scan:
        size_t found
        size_t consumed
        size_t damaged
        bint searching

    void fam_page_times(double first_s, double step_s, uint32_t count, double* times_s)

cdef extern from "decode/cwa.h" nogil:
    enum: FAM_CWA_BLOCK_BYTES
    fam_scan fam_cwa_scan(const uint8_t*, size_t, bint, bint, fam_page*)
    void fam_cwa_decode(const uint8_t*, const fam_page*, double* acc, double* gyr, double* mag)

cdef extern from "decode/geneactiv.h" nogil:
    enum: FAM_GENEACTIV_LEAST_PAGE_BYTES
    fam_scan fam_geneactiv_scan(const uint8_t*, size_t, bint, bint, fam_page*)
    size_t fam_geneactiv_decode(
        const uint8_t*, const fam_page*, const double* scale, const double* bias, double* acc
    )

cdef extern from "decode/gt3x.h" nogil:
    enum: FAM_GT3X_LEAST_RECORD_BYTES
    enum: FAM_GT3X_YXZ_12_BITS
    fam_scan fam_gt3x_scan(const uint8_t*, size_t, bint, bint, fam_page*)
    uint32_t fam_gt3x_count(uint8_t type, uint32_t size)
    void fam_gt3x_decode(const uint8_t*, const fam_page*, double scale, double* acc)


_PAGE = np.dtype(
    [
        ("stamp_s", "f8"), ("rate_hz", "f8"), ("offset", "u4"), ("size", "u4"), ("count", "u4"),
        ("sequence", "u4"), ("stamp_index", "i4"), ("kind", "u1"), ("after_break", "?"),
    ],
    align=True,
)
if _PAGE.itemsize != sizeof(fam_page):
    raise ImportError("fam_page and its NumPy type differ")


cdef double* first_of(double[:, ::1] rows) noexcept:
    return &rows[0, 0] if rows is not None else NULL


cdef class Pages:
    """The sound pages in some bytes. `table` has a row for each, with the fields of fam_page."""

    cdef readonly bytes data
    cdef readonly object table
    cdef readonly size_t samples
    cdef const uint8_t* bytes_
    cdef fam_page* pages
    cdef fam_scan scan

    cdef int make_room(self, bytes data, size_t least_page_bytes) except -1:
        cdef uint8_t[::1] room
        if self.data is not None or len(data) >= 1 << 31:
            raise ValueError("pages are scanned once, in less than 2 GB")
        self.table = np.empty(len(data) // least_page_bytes + 1, _PAGE)
        room = self.table.view(np.uint8)
        self.data, self.bytes_, self.pages = data, data, <fam_page*>&room[0]
        return 0

    cdef int finish(self) except -1:
        # Read-only, because the decoders trust the offsets and counts.
        self.table.flags.writeable = False
        self.table = self.table[:self.scan.found]
        self.samples = self.table["count"].sum()
        return 0

    @property
    def consumed(self):
        return self.scan.consumed

    @property
    def damaged(self):
        return self.scan.damaged

    @property
    def searching(self):
        return self.scan.searching

    def times(self, const double[:] first_s, const double[:] step_s, times=None):
        """Each sample's time, from the first time and the step of each page."""
        if not <size_t>first_s.shape[0] == <size_t>step_s.shape[0] == self.scan.found:
            raise ValueError("every page needs a first time and a step")
        times = np.empty(self.samples) if times is None else times
        cdef double[::1] out = times
        if <size_t>out.shape[0] != self.samples:
            raise ValueError("there must be room for exactly these pages' samples")
        cdef size_t index, row = 0
        with nogil:
            for index in range(self.scan.found):
                fam_page_times(first_s[index], step_s[index], self.pages[index].count, &out[row])
                row += self.pages[index].count
        return times


cdef class CwaPages(Pages):
    def __init__(self, bytes data not None, bint at_end, bint searching):
        cdef size_t size = len(data)
        self.make_room(data, FAM_CWA_BLOCK_BYTES)
        with nogil:
            self.scan = fam_cwa_scan(self.bytes_, size, at_end, searching, self.pages)
        self.finish()

    def decode_into(self, *arrays):
        """Fills acceleration, then angular rate and magnetic field if they are given."""
        if not arrays or any(array.shape != (self.samples, 3) for array in arrays):
            raise ValueError("there must be room for exactly these pages' samples")
        cdef double* acc = first_of(arrays[0])
        cdef double* gyr = first_of(arrays[1]) if len(arrays) > 1 else NULL
        cdef double* mag = first_of(arrays[2]) if len(arrays) > 2 else NULL
        cdef size_t index, at = 0
        with nogil:
            for index in range(self.scan.found):
                fam_cwa_decode(
                    self.bytes_, &self.pages[index],
                    acc + at, gyr + at if gyr else NULL, mag + at if mag else NULL,
                )
                at += 3 * self.pages[index].count


cdef class GeneactivPages(Pages):
    def __init__(self, bytes data not None, bint at_end, bint searching):
        cdef size_t size = len(data)
        self.make_room(data, FAM_GENEACTIV_LEAST_PAGE_BYTES)
        with nogil:
            self.scan = fam_geneactiv_scan(self.bytes_, size, at_end, searching, self.pages)
        self.finish()

    def decode(self, scale, bias):
        """scale * counts + bias, and the number of samples that were unreadable and are NaN."""
        cdef double[3] scales = scale
        cdef double[3] biases = bias
        acc = np.empty((self.samples, 3))
        cdef double* out = first_of(acc)
        cdef size_t index, spoilt = 0
        with nogil:
            for index in range(self.scan.found):
                spoilt += fam_geneactiv_decode(self.bytes_, &self.pages[index], scales, biases, out)
                out += 3 * self.pages[index].count
        return acc, spoilt


cdef class Gt3xPages(Pages):
    def __init__(self, bytes data not None, bint at_end, bint searching):
        cdef size_t size = len(data)
        self.make_room(data, FAM_GT3X_LEAST_RECORD_BYTES)
        with nogil:
            self.scan = fam_gt3x_scan(self.bytes_, size, at_end, searching, self.pages)
        self.finish()

    def decode(self, double scale):
        acc = np.empty((self.samples, 3))
        cdef double* out = first_of(acc)
        cdef size_t index
        with nogil:
            for index in range(self.scan.found):
                fam_gt3x_decode(self.bytes_, &self.pages[index], scale, out)
                out += 3 * self.pages[index].count
        return acc


cdef class Gt3xActivity(Gt3xPages):
    """The activity.bin of the older .gt3x layout: packed samples with no records, as one page."""

    def __init__(self, bytes data not None, bint at_end, bint searching):
        # Two samples take nine bytes.
        cdef uint32_t size = len(data) if at_end else len(data) - len(data) % 9
        self.make_room(data, len(data) + 1)
        self.table.fill(0)
        self.pages.kind = FAM_GT3X_YXZ_12_BITS
        self.pages.size = size
        self.pages.count = fam_gt3x_count(FAM_GT3X_YXZ_12_BITS, size)
        self.scan.found = 1
        self.scan.consumed = size
        self.finish()
