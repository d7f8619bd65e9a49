# cython: boundscheck=False, wraparound=False
"""Binding of csrc/survey."""

from libc.stdint cimport int64_t

import numpy as np


cdef extern from "survey/spread.h" nogil:
    ctypedef struct fam_spread:
        pass

    fam_spread fam_spread_of(const double*, size_t, size_t)


def spreads(const double[:, :, ::1] acc not None, const int64_t[::1] edges not None):
    cdef Py_ssize_t window, sensor, windows = edges.shape[0] - 1, sensors = acc.shape[1]
    if acc.shape[2] != 3 or windows < 0 or edges[0] < 0 or edges[windows] > acc.shape[0]:
        raise ValueError("acc must be (N, sensors, 3), with the edges from 0 to N")
    if (np.diff(edges) <= 0).any():
        raise ValueError("the edges must rise")
    result = np.empty((sensors, windows, sizeof(fam_spread) // sizeof(float)), np.float32)
    cdef float[:, :, ::1] out = result
    with nogil:
        for window in range(windows):
            for sensor in range(sensors):
                (<fam_spread*>&out[sensor, window, 0])[0] = fam_spread_of(
                    &acc[edges[window], sensor, 0], edges[window + 1] - edges[window], 3 * sensors
                )
    return result
