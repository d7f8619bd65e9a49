# cython: boundscheck=False, wraparound=False
"""Binding of csrc/trajectory."""

from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.stdint cimport uint8_t
from libc.string cimport memcpy

import numpy as np


cdef extern from "trajectory/smoother.h" nogil:
    enum:
        FAM_ANCHOR_NONE
        FAM_ANCHOR_BRIEF_REST
        FAM_ANCHOR_LONG_REST
        FAM_ANCHOR_FORCED_REST
        FAM_ANCHOR_LOOSE

    ctypedef struct fam_quaternion:
        pass

    ctypedef struct fam_limb_workspace:
        pass

    ctypedef struct fam_strapdown_settings:
        double rate_hz, velocity_noise_m_s, jolt_share, attitude_noise_rad, turn_noise_s
        double gyr_bias_rad_s, gyr_bias_noise_rad_s, acc_bias_m_s2, acc_bias_noise_m_s2
        double lever_m[3]
        double lever_doubt_m, gyr_limit_rad_s, clipped_noise_rad, gate, patience_s

    ctypedef struct fam_limb_samples:
        size_t count
        const double* acc
        const double* gyr
        const double* slack_m_s
        uint8_t* anchors
        double* velocity

    ctypedef struct fam_strapdown:
        fam_quaternion attitude

    void fam_strapdown_init(
        fam_strapdown*, fam_strapdown_settings, fam_quaternion, const fam_limb_samples*
    )
    void fam_limb_smooth(fam_strapdown*, const fam_limb_samples*, fam_limb_workspace*)


NONE, LOOSE = FAM_ANCHOR_NONE, FAM_ANCHOR_LOOSE
BRIEF_REST, LONG_REST = FAM_ANCHOR_BRIEF_REST, FAM_ANCHOR_LONG_REST
FORCED_REST = FAM_ANCHOR_FORCED_REST


def smooth(
    const double[:, ::1] acc,
    const double[:, ::1] gyr,
    uint8_t[::1] anchors,
    const double[::1] slack_m_s,
    double[::1] attitude,
    fam_strapdown_settings settings,
):
    """The velocity at each sample. Leaves anchors as they were used, and attitude as it ends."""
    cdef Py_ssize_t count = acc.shape[0]
    if not (
        count == gyr.shape[0] == anchors.shape[0] == slack_m_s.shape[0] >= 2
        and acc.shape[1] == gyr.shape[1] == 3
        and attitude.shape[0] == 4
        and 1 <= settings.rate_hz <= 1e6
    ):
        raise ValueError("smooth needs two samples or more, in arrays that match, and their rate")
    result = np.empty((count, 3))
    cdef double[:, ::1] velocity = result
    cdef fam_limb_samples samples = fam_limb_samples(
        count, &acc[0, 0], &gyr[0, 0], &slack_m_s[0], &anchors[0], &velocity[0, 0]
    )
    cdef fam_strapdown strapdown
    cdef fam_quaternion start
    workspace = <fam_limb_workspace*>PyMem_Malloc(sizeof(fam_limb_workspace))
    if workspace == NULL:
        raise MemoryError
    with nogil:
        memcpy(&start, &attitude[0], sizeof(fam_quaternion))
        fam_strapdown_init(&strapdown, settings, start, &samples)
        fam_limb_smooth(&strapdown, &samples, workspace)
        memcpy(&attitude[0], &strapdown.attitude, sizeof(fam_quaternion))
    PyMem_Free(workspace)
    return result
