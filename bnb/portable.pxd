# Kernels name no builtin of a compiler, and no bare `long`, which has 32 bits on Windows.
cdef extern from "bnb/portable.h" nogil:
    ctypedef long long int128 "bnb_int128"  # cast it to double before it meets one

    int trailing_zeros "bnb_trailing_zeros"(unsigned long long bits)  # not of 0
    int leading_zeros "bnb_leading_zeros"(unsigned long long bits)  # not of 0
    int count_ones "bnb_count_ones"(unsigned long long bits)
    void prefetch "bnb_prefetch"(const void* address)
