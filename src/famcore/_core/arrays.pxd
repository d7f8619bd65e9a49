# Reads one small sample with no memoryview and no temporary array: that would cost more than
# the filters themselves.

cimport numpy as cnp
from cpython.float cimport PyFloat_AS_DOUBLE, PyFloat_Check
from cpython.object cimport PyObject
from cpython.sequence cimport PySequence_Fast_GET_SIZE, PySequence_Fast_ITEMS


cdef inline double* doubles(cnp.ndarray array) noexcept:
    return NULL if array is None else <double*>cnp.PyArray_DATA(array)


cdef inline bint read_array(cnp.ndarray array, Py_ssize_t rows, double* out) noexcept:
    cdef int ndim = cnp.PyArray_NDIM(array)
    cdef cnp.npy_intp* shape = cnp.PyArray_DIMS(array)
    cdef cnp.npy_intp* strides = cnp.PyArray_STRIDES(array)
    cdef char* data = cnp.PyArray_BYTES(array)
    cdef cnp.npy_intp step
    cdef Py_ssize_t row
    cdef int kind = cnp.PyArray_TYPE(array)
    if not (ndim == 1 and rows == 1 or ndim == 2 and shape[0] == rows):
        return False
    if shape[ndim - 1] != 3 or not cnp.PyArray_ISBEHAVED_RO(array):
        return False
    step = strides[ndim - 1]
    if kind == cnp.NPY_DOUBLE:
        for row in range(rows):
            out[3 * row] = (<double*>data)[0]
            out[3 * row + 1] = (<double*>(data + step))[0]
            out[3 * row + 2] = (<double*>(data + 2 * step))[0]
            data += strides[0]
        return True
    if kind == cnp.NPY_FLOAT:
        for row in range(rows):
            out[3 * row] = (<float*>data)[0]
            out[3 * row + 1] = (<float*>(data + step))[0]
            out[3 * row + 2] = (<float*>(data + 2 * step))[0]
            data += strides[0]
        return True
    return False


cdef inline bint read_triple(object values, double* out) noexcept:
    cdef PyObject** items
    cdef int axis
    if not (type(values) is tuple or type(values) is list):
        return False
    if PySequence_Fast_GET_SIZE(values) != 3:
        return False
    items = PySequence_Fast_ITEMS(values)
    for axis in range(3):
        if not PyFloat_Check(<object>items[axis]):
            return False
        out[axis] = PyFloat_AS_DOUBLE(<object>items[axis])
    return True


cdef inline int read_sample(object values, str name, Py_ssize_t rows, double* out) except -1:
    """Copy a (rows, 3) array-like, or a (3,) one if rows is 1, into out."""
    if type(values) is cnp.ndarray:
        if read_array(<cnp.ndarray>values, rows, out):
            return 0
    elif rows == 1 and read_triple(values, out):
        return 0
    return convert_sample(values, name, rows, out)


cdef inline int convert_sample(object values, str name, Py_ssize_t rows, double* out) except -1:
    import famcore._checks as checks

    array = checks.as_floats(values, name)
    if not read_array(array, rows, out):
        wanted = "(3,)" if rows == 1 else f"({rows}, 3), a row for each sensor"
        raise checks.InputError(
            f"{name} must have shape {wanted}, not {array.shape}; "
            "update_many() takes several samples"
        )
    return 0
