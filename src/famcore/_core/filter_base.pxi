# What every streaming filter shares: shapes, memory, threads and pickling.

cdef enum:
    MAX_OUTPUTS = 4


cdef inline cnp.ndarray to_array(object values, str name):
    if type(values) is cnp.ndarray and cnp.PyArray_TYPE(<cnp.ndarray>values) == cnp.NPY_DOUBLE:
        if cnp.PyArray_ISCARRAY_RO(<cnp.ndarray>values):
            return <cnp.ndarray>values
    return as_floats(values, name)


cdef class Filter:
    """Runs a kernel on each channel. The first sample fixes the shape of all."""

    cdef tuple settings
    cdef cnp.ndarray template  # has the shape of a sample; None before the first
    cdef cnp.ndarray storage
    cdef char* memory
    cdef Py_ssize_t channels
    cdef int outputs
    cdef bint busy, avx2

    def __cinit__(self):
        self.outputs = 1
        self.avx2 = fam_cpu_has_avx2()

    def __init__(self, *settings):
        self.reset()
        self.settings = settings

    cdef Py_ssize_t memory_bytes(self, tuple settings, Py_ssize_t channels) except -1:
        raise NotImplementedError

    cdef int start(self) except -1:
        """Initialises the memory, and gives a fam_status."""
        raise NotImplementedError

    cdef void run(self, const double* x, const double* y, double** out, Py_ssize_t count) noexcept nogil:
        pass

    cdef object package(self, list results):
        return results[0]

    def _use_portable_code(self):
        self.avx2 = False

    def reset(self):
        """Start a new stream, which may have another shape."""
        self.check_idle()
        self.template = self.storage = None

    cdef inline int check_idle(self) except -1:
        if self.busy:
            raise RuntimeError("another thread is using this filter; give each thread its own")
        return 0

    cdef int begin(self, tuple shape) except -1:
        template = np.empty(shape)
        if template.size == 0:
            raise InputError(f"a sample must hold at least one value, not shape {shape}")
        storage = np.zeros(self.memory_bytes(self.settings, template.size), np.uint8)
        self.check_idle()
        self.template, self.storage, self.channels = template, storage, template.size
        self.memory = cnp.PyArray_BYTES(self.storage)
        if self.start() != 0:
            self.reset()
            raise InputError(f"{type(self).__name__} cannot run with {self.settings}")
        return 0

    cdef int admit(self, cnp.ndarray x, int many) except -1:
        cdef int ndim = cnp.PyArray_NDIM(x) - many
        if ndim < 0:
            raise InputError("update_many() takes an array of samples; update() takes one")
        if self.template is None:
            self.begin((<object>x).shape[many:])
        if ndim != cnp.PyArray_NDIM(self.template) or not cnp.PyArray_CompareLists(
            cnp.PyArray_DIMS(x) + many, cnp.PyArray_DIMS(self.template), ndim
        ):
            raise InputError(
                f"this stream's samples have shape {(<object>self.template).shape}, not "
                f"{(<object>x).shape[many:]}; time is the first axis in update_many(), "
                "and reset() starts a new stream"
            )
        return self.check_idle()

    cdef object feed(self, object first, object second, int many):
        """Filters one sample or many. A filter with one input gets it twice."""
        cdef double x, y, value
        cdef double* out[MAX_OUTPUTS]
        if not many and type(first) is float and type(second) is float and self.outputs == 1:
            if self.template is not None and cnp.PyArray_NDIM(self.template) == 0:
                self.check_idle()
                x, y, out[0] = first, second, &value
                self.run(&x, &y, out, 1)
                return value
        cdef cnp.ndarray xs = to_array(first, "samples" if second is first else "angle_deg")
        cdef cnp.ndarray ys = xs if second is first else to_array(second, "gyr")
        if not cnp.PyArray_SAMESHAPE(xs, ys):
            raise InputError(
                f"angle_deg has shape {(<object>xs).shape} and gyr {(<object>ys).shape}; "
                "give the rate about one axis for each angle"
            )
        return self.feed_arrays(xs, ys, many)

    cdef object feed_arrays(self, cnp.ndarray xs, cnp.ndarray ys, int many):
        cdef double* out[MAX_OUTPUTS]
        cdef const double* x = doubles(xs)
        cdef const double* y = doubles(ys)
        cdef int ndim = cnp.PyArray_NDIM(xs), i
        cdef Py_ssize_t count = cnp.PyArray_DIM(xs, 0) if many and ndim else 1
        cdef list results = []
        for i in range(self.outputs):
            results.append(cnp.PyArray_SimpleNew(ndim, cnp.PyArray_DIMS(xs), cnp.NPY_DOUBLE))
            out[i] = doubles(results[i])
        if count == 0:
            return self.package(results)
        self.admit(xs, many)
        if many:
            self.busy = True
            with nogil:
                self.run(x, y, out, count)
            self.busy = False
        else:
            self.run(x, y, out, 1)
        return self.package(results if ndim else [out[i][0] for i in range(self.outputs)])

    cdef str kind(self, settings, shape):
        return f"{type(self).__name__}{settings} for samples of shape {shape}"

    def __reduce__(self):
        self.check_idle()
        shape = None if self.template is None else (<object>self.template).shape
        memory = b"" if shape is None else self.storage.tobytes()
        state = self.settings, shape, seal(self.kind(self.settings, shape), memory)
        return copyreg.__newobj__, (type(self),), state

    def __setstate__(self, state):
        try:
            settings, shape, sealed = state
            size = 0 if shape is None else self.memory_bytes(settings, math.prod(shape))
        except (TypeError, ValueError, LookupError, OverflowError):
            settings = shape = sealed = size = None
        cdef bytes memory = unseal(self.kind(settings, shape), sealed, size)
        Filter.__init__(self, *settings)
        if shape is not None:
            self.begin(shape)
            memcpy(self.memory, <const char*>memory, len(memory))


cdef class SingleInput(Filter):
    def update(self, sample):
        """Filter one sample: a number, or an array with a value for each channel."""
        return self.feed(sample, sample, 0)

    def update_many(self, samples):
        """Filter samples that lie along the first axis, exactly as update() would."""
        return self.feed(samples, samples, 1)
