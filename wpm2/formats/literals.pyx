"""A model as text. It has a value for every variable up to the highest, which may be a hundred million."""
from libc.string cimport memcpy

cdef enum:
    DIGITS = 10  # enough for any variable
    PIECE = 65536  # variables


def literal_pieces(bytes model not None, str separator, str prefix=""):
    """The model's literals, like `x1` and `-x2`, with the separator between them; in pieces of moderate size."""
    cdef Py_ssize_t start
    for start in range(1, len(model), PIECE):
        yield piece(model, start, min(start + PIECE, len(model)), separator.encode(), prefix.encode())


cdef str piece(bytes model, Py_ssize_t start, Py_ssize_t stop, bytes separator, bytes prefix):
    cdef bytearray text = bytearray((stop - start) * (len(separator) + 1 + len(prefix) + DIGITS))
    cdef char* begin = text
    cdef char* end = begin + len(text)
    cdef char* p = end  # digits come last to first, so the whole text is written backwards
    cdef const char* values = model
    cdef Py_ssize_t variable
    cdef unsigned int rest
    for variable in range(stop - 1, start - 1, -1):
        rest = variable
        while rest:
            p -= 1
            p[0] = 48 + rest % 10
            rest //= 10
        p = before(p, prefix)
        if not values[variable]:
            p -= 1
            p[0] = b"-"
        if variable > 1:
            p = before(p, separator)
    return p[:end - p].decode()


cdef inline char* before(char* p, bytes text) noexcept:
    return <char*>memcpy(p - len(text), <char*>text, len(text))
