"""The clauses of eliminated variables. They extend a model, and come back when their variable is named again.

A proof never deletes them, so their return needs no step in it.
"""
from libc.string cimport memmove

from ..memory cimport append, push


cdef class ExtensionStack:
    def __init__(self, Propagator propagator not None):
        self.memory, self.propagator = Allocator(), propagator
        self.clauses, self.entries = self.memory.vectors(1), self.memory.vectors(1)
        self.pending = self.memory.vectors(1)
        self.entry_of = <int*>self.memory.take(propagator.capacity + 1, sizeof(int))

    cdef int grow(self, int before) except -1:
        self.entry_of = <int*>self.memory.enlarge(self.entry_of, before + 1, self.propagator.capacity + 1, sizeof(int))
        return 0

    cdef int save(self, const int* literals, int size) except -1 nogil:
        cdef int i
        push(self.clauses, size)
        for i in range(size):
            push(self.clauses, literals[i])
        return 0

    cdef int push_entry(self, int pivot, int start, int middle) except -1 nogil:
        cdef Entry* entry = <Entry*>append(self.entries, sizeof(Entry))
        entry[0] = Entry(pivot, start, middle, self.clauses.size)
        self.entry_of[pivot >> 1] = entry_count(self)
        self.eliminated += 1
        return 0

    cdef int restore(self, int variable) except -1 nogil:
        """Brings back its clauses, and in turn the eliminated variables that those name."""
        cdef Entry* entry
        cdef const int* clause
        cdef int i
        self.propagator.backtrack(0)
        reactivate(self, variable)
        while self.pending.size:
            self.pending.size -= 1
            entry = <Entry*>self.entries.data + self.pending.data[self.pending.size]
            entry.pivot, clause = 0, self.clauses.data + entry.start
            while clause < self.clauses.data + entry.end:
                for i in range(1, 1 + clause[0]):
                    if self.entry_of[clause[i] >> 1]:
                        reactivate(self, clause[i] >> 1)
                self.propagator.add(clause + 1, clause[0])
                clause += 1 + clause[0]
            self.scanned += 4 * (1 + entry.end - entry.start)
        return 0

    cdef void extend(self, unsigned char* model) noexcept nogil:
        """Sets the eliminated variables so that their clauses hold, the last to go first."""
        cdef const Entry* entry
        cdef const int* clause
        cdef int i
        for i in range(entry_count(self) - 1, -1, -1):
            entry = <Entry*>self.entries.data + i
            self.scanned += 2
            if not entry.pivot:
                continue
            self.scanned += entry.middle - entry.start
            model[entry.pivot >> 1], clause = entry.pivot & 1, self.clauses.data + entry.start
            while clause < self.clauses.data + entry.middle:
                if not satisfied(clause + 1, clause[0], model):
                    model[entry.pivot >> 1] ^= 1
                    break
                clause += 1 + clause[0]

    cdef void compact(self) noexcept nogil:
        """Drops the entries that were restored."""
        cdef Entry* entries = <Entry*>self.entries.data
        cdef int* clauses = self.clauses.data
        cdef Entry entry
        cdef int i, shift, kept = 0, end = 0
        for i in range(entry_count(self)):
            entry = entries[i]
            if entry.pivot:
                shift = entry.start - end
                memmove(clauses + end, clauses + entry.start, (entry.end - entry.start) * sizeof(int))
                entries[kept] = Entry(entry.pivot, end, entry.middle - shift, entry.end - shift)
                kept, end = kept + 1, entry.end - shift
                self.entry_of[entry.pivot >> 1] = kept
        self.entries.size, self.clauses.size = kept * (sizeof(Entry) // sizeof(int)), end


cdef inline int reactivate(ExtensionStack self, int variable) except -1 nogil:
    push(self.pending, self.entry_of[variable] - 1)
    self.entry_of[variable] = 0
    self.eliminated -= 1
    self.restored += 1
    self.propagator.activity.reactivate(variable)
    return 0
