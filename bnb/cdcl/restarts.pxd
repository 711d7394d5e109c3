cdef inline long long luby(long long index) noexcept nogil:
    """1, 1, 2, 1, 1, 2, 4, ... from index 1."""
    cdef long long block = 1
    while block < index:
        block = 2 * block + 1
    return (block + 1) // 2 if block == index else luby(index - block // 2)
