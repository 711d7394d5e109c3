"""A propagator's proof, as text and records."""
from cpython cimport array
from libc.stdlib cimport abs
from libc.string cimport memcpy

from ..memory cimport Vector, Weight
from .propagator cimport DELETION, Propagator
from .records cimport RECORD, WORD

KINDS = "conjunction", "threshold", "root bound", "explanation"

cdef enum:
    LONGEST_WORD = 12  # characters of a literal, with its sign and a space


def take_proof(Propagator propagator not None, array.array names):
    """Yields what was logged since the last call: ("lemmas", DRAT text), or a record's kind and its words.

    conjunction: a new variable, and the literals of which it says that all are true.
    threshold: a new variable, and the view and the bound that it says are reached.
    root bound: a row's tag or else 0, and the view and the bound that the row or a literal gave at level 0.
    explanation: a view or -1; two counts; so many tags; so many literals of a clause; and (tag, view, bound) triples.
        If the clause is false, each triple's row gives its bound, from the last to the first.
        Then the view's two bounds cross, or the sum of the tags' rows is broken.

    In the text, the variable v is called names[v]. The caller may extend `names` after each record.
    """
    cdef Vector* proof = propagator.proof
    cdef int start, i = 0
    cdef Weight word = 0
    while i < proof.size:
        start = i
        if proof.data[i] == RECORD:
            words, i = [], start + 3
            for _ in range(proof.data[start + 2]):
                memcpy(&word, proof.data + i, sizeof(Weight))
                words.append(word)
                i += WORD
            yield KINDS[proof.data[start + 1]], words
        else:
            while i < proof.size and proof.data[i] != RECORD:
                i += 1
            yield "lemmas", as_text(proof.data + start, i - start, names)
    proof.size = 0


cdef bytes as_text(const int* words, int count, array.array names):
    cdef bytearray text = bytearray(LONGEST_WORD * <Py_ssize_t>count)
    cdef char* start = text
    cdef char* end = start
    cdef int i, word
    for i in range(count):
        word = words[i]
        if names is not None and word and word != DELETION:
            if abs(word) >= len(names) or not names.data.as_ints[abs(word)]:
                raise ValueError(f"the variable {abs(word)} has no name in the proof")
            word = names.data.as_ints[word] if word > 0 else -names.data.as_ints[-word]
        end = write_word(end, word)
    return start[:end - start]


cdef char* write_word(char* end, int word) noexcept:
    """Appends a literal, the 0 that ends a line, or the mark of a deletion."""
    cdef int i, digits = 1, rest = abs(word)
    if word == DELETION:
        end[0], end[1] = b"d", b" "
        return end + 2
    if word < 0:
        end[0] = b"-"
        end += 1
    while rest >= 10:
        digits, rest = digits + 1, rest // 10
    rest = abs(word)
    for i in range(digits - 1, -1, -1):
        end[i], rest = ord("0") + rest % 10, rest // 10
    end[digits] = ord(" ") if word else ord("\n")
    return end + digits + 1
