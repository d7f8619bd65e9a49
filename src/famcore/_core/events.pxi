# Collects the core's events, and turns them into records or objects.

from cpython.object cimport PyObject_GenericSetAttr, PyTypeObject
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy

from famcore import _events, _records


cdef extern from "Python.h":
    object PyType_GenericAlloc(PyTypeObject* type, Py_ssize_t items)


cdef type Epoch = _events.Epoch, Transition = _events.Transition, Step = _events.Step
cdef type Fall = _events.Fall, Lean = _events.Lean
cdef tuple ACTIVITIES = _records.ACTIVITIES, KINDS = _records.KINDS, STAGES = _records.STAGES


# One for each call, on its stack, so that no other thread can see it.
cdef struct Collector:
    fam_sink sink
    fam_event* events
    size_t count, capacity
    bint out_of_memory


cdef void collect(void* context, const fam_event* event) noexcept nogil:
    cdef Collector* collector = <Collector*>context
    cdef void* grown
    if collector.count == collector.capacity:
        grown = realloc(collector.events, (2 * collector.capacity + 16) * sizeof(fam_event))
        if grown == NULL:
            collector.out_of_memory = True
            return
        collector.events = <fam_event*>grown
        collector.capacity = 2 * collector.capacity + 16
    collector.events[collector.count] = event[0]
    collector.count += 1


cdef inline const fam_sink* open_collector(Collector* collector) noexcept nogil:
    collector[0] = Collector(fam_sink(collect, collector), NULL, 0, 0, False)
    return &collector.sink


cdef tuple close_as_events(Collector* collector, int sensors):
    try:
        if collector.out_of_memory:
            raise MemoryError
        return tuple([to_event(collector.events + i, sensors) for i in range(collector.count)])
    finally:
        free(collector.events)


cdef object close_as_records(Collector* collector):
    cdef cnp.ndarray records
    try:
        if collector.out_of_memory:
            raise MemoryError
        records = np.empty(collector.count, _records.RECORD)
        if collector.count:
            memcpy(cnp.PyArray_DATA(records), collector.events, collector.count * sizeof(fam_event))
        return records
    finally:
        free(collector.events)


# Fills the slots directly: a frozen dataclass's __init__ costs more than a second of tracking.
cdef object to_event(const fam_event* record, int sensors):
    cdef const double* values = &record.values[0]
    if record.type == FAM_EPOCH:
        event = PyType_GenericAlloc(<PyTypeObject*>Epoch, 0)
        PyObject_GenericSetAttr(event, "activity", ACTIVITIES[record.code])
        PyObject_GenericSetAttr(event, "step_frequency", values[0])
        PyObject_GenericSetAttr(event, "intensity", values[1])
        PyObject_GenericSetAttr(event, "tilt_deg", tuple([values[2 + i] for i in range(sensors)]))
    elif record.type == FAM_STEP:
        event = PyType_GenericAlloc(<PyTypeObject*>Step, 0)
    elif record.type == FAM_TRANSITION:
        return Transition(
            start=record.time_s, end=values[0], kind=KINDS[record.code], peak_lean_deg=values[1]
        )
    elif record.type == FAM_FALL:
        return Fall(time=record.time_s, stage=STAGES[record.code])
    else:
        return Lean(time=record.time_s, angle_deg=values[0])
    PyObject_GenericSetAttr(event, "time", record.time_s)
    return event


def to_events(records, int sensors):
    """The event objects for an array of records."""
    cdef cnp.ndarray rows = np.require(records, _records.RECORD, ["C", "A"])
    cdef const fam_event* first = <const fam_event*>cnp.PyArray_DATA(rows)
    sensors = min(sensors, FAM_MAX_SENSORS)
    return [to_event(first + i, sensors) for i in range(cnp.PyArray_SIZE(rows))]
