from ..memory cimport Allocator, Weight
from .table cimport Table

cdef enum:
    SCALE = 64  # the dynamic weight of one step


cdef struct Bag:  # of numbers, with constant time to add or remove one
    int* items
    int* place  # per number: 1 + where it is in `items`, or 0
    int size


cdef struct Variable:
    long long score  # the dynamic weight that flipping it would take off the false rows
    Weight gain  # and the cost
    long long flipped_at
    int frozen


cdef struct Row:
    long long dynamic  # its dynamic weight; that of a linear row is for each part of its shortfall
    int true  # of a clause: how many literals are
    int critical  # and the exclusive or of their variables


cdef struct Sum:  # of a linear row
    Weight shortfall  # negative if it has some to spare
    double parts  # per unit of shortfall


cdef class Assignment:
    # A value for every variable, and what flipping each would change.
    cdef Allocator memory
    cdef Table table
    cdef unsigned char* value
    cdef Variable* variables
    cdef Row* rows
    cdef Sum* sums
    cdef Bag broken, paid  # the false hard rows, and the false soft ones
    cdef Bag improving  # it has every variable with a positive merit, and may have others
    cdef double pressure  # the dynamic weight of a unit of cost
    cdef double mean_weight  # of the soft rows
    cdef readonly Weight cost
    cdef readonly long long flips
    cdef public long long ticks

    cdef unsigned char* best
    cdef Bag changed  # it has every variable that differs from `best`
    cdef readonly Weight found  # the cost of `best`, or -1

    cdef void rescore(self, long long hard_weight, double soft_weight) noexcept nogil  # sets all dynamic weights
    cdef void flip(self, int variable) noexcept nogil
    cdef void reweigh(self, int row, long long gain) noexcept nogil  # of a false row
    cdef void press(self, double pressure) noexcept nogil
    cdef void keep_best(self) noexcept nogil


cdef inline void put(Bag* bag, int item) noexcept nogil:
    if not bag.place[item]:
        bag.items[bag.size] = item
        bag.size += 1
        bag.place[item] = bag.size


cdef inline void drop(Bag* bag, int item) noexcept nogil:
    """The item must be in the bag."""
    bag.size -= 1
    bag.items[bag.place[item] - 1] = bag.items[bag.size]
    bag.place[bag.items[bag.size]] = bag.place[item]
    bag.place[item] = 0


cdef inline void empty(Bag* bag) noexcept nogil:
    while bag.size:
        bag.size -= 1
        bag.place[bag.items[bag.size]] = 0


cdef inline Bag new_bag(Allocator memory, int count) except *:
    return Bag(<int*>memory.take(count, sizeof(int)), <int*>memory.take(count, sizeof(int)), 0)


cdef inline double merit(Assignment assignment, int variable) noexcept nogil:
    return assignment.variables[variable].score + assignment.pressure * assignment.variables[variable].gain
