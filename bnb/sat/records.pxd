"""What a proof needs beside clauses. In it, a record is RECORD, a kind, a number of words, and those wide words."""
from libc.string cimport memcpy

from ..memory cimport Weight, append, push, push2
from .propagator cimport Propagator

cdef enum:
    RECORD = 0x7ffffffe
    WORD = 2  # ints

cdef enum:  # the kinds, whose words take_proof() describes
    CONJUNCTION, THRESHOLD, ROOT_BOUND, EXPLANATION


cdef inline int begin_record(Propagator propagator, int kind, int words) except -1 nogil:
    push(propagator.proof, RECORD)
    return push2(propagator.proof, kind, words)


cdef inline int log_word(Propagator propagator, Weight word) except -1 nogil:
    memcpy(append(propagator.proof, sizeof(Weight)), &word, sizeof(Weight))
    return 0
