# Making and freeing an array costs more than a filter's step, so one that its caller has let go of
# is handed out again, as zip() does with its tuple. No caller can tell.

cdef extern from *:
    """
    static inline int is_unused_quaternion(PyObject *object) {
        PyArrayObject_fields *array = (PyArrayObject_fields *)object;
        return object != Py_None && Py_REFCNT(object) == 1 && array->weakreflist == NULL &&
               array->flags == (NPY_ARRAY_CARRAY | NPY_ARRAY_F_CONTIGUOUS | NPY_ARRAY_OWNDATA) &&
               array->nd == 1 && array->dimensions[0] == 4 &&
               array->descr->type_num == NPY_DOUBLE && array->descr->byteorder == '=';
    }
    """
    bint is_unused_quaternion(PyObject* array)


# Two, since a loop still holds the last result while it asks for the next. The GIL guards them.
cdef object last_given = None, given_before = None


cdef inline cnp.ndarray new_quaternion():
    global last_given, given_before
    cdef cnp.npy_intp size = 4
    if not is_unused_quaternion(<PyObject*>given_before):
        given_before = cnp.PyArray_SimpleNew(1, &size, cnp.NPY_DOUBLE)
    last_given, given_before = given_before, last_given
    return <cnp.ndarray>last_given
