"""The rows of an integer program."""
from libc.stdlib cimport qsort

cdef array.array BYTES = array.array("b")


cdef struct Term:
    int64_t weight
    int literal


cdef void* zeros(list owner, size_t count, size_t size) except NULL:
    """Memory that lives as long as its owner."""
    cdef array.array block = array.clone(BYTES, (count + 1) * size, True)
    owner.append(block)
    return block.data.as_voidptr


cdef int heaviest_first(const void* first, const void* second) noexcept nogil:
    cdef const Term* a = <const Term*>first
    cdef const Term* b = <const Term*>second
    if a.weight != b.weight:
        return -1 if a.weight > b.weight else 1
    return a.literal - b.literal


cdef int64_t gcd(int64_t a, int64_t b) noexcept:
    while b:
        a, b = b, a % b
    return a


cdef class Rows:
    def __init__(self, spans, bint explained=False):
        self.spans, self.reasons = array.array("q", spans), [] if explained else None
        self.columns, self.span = len(self.spans), <int64_t*>self.spans.data.as_voidptr
        self.totals, self.binary = array.array("q"), array.array("b")
        self.starts, self.literals = array.array("i", [0]), array.array("i")
        self.weights, self.bounds, self.cuts = array.array("q"), array.array("q"), array.array("b")
        self.start = self.starts.data.as_ints

    @property
    def size(self):
        return self.start[self.count]

    cdef int put(self, Sum terms, bint is_cut, object reason=None) except -1:
        """Adds the inequality in its tightest form, unless it always holds. Returns how many rows that made."""
        cdef int i, column, size = 0, first = self.start[self.count]
        cdef int128 bound = terms.bound, total = 0
        cdef int64_t divisor = 0
        cdef bint is_binary = True
        for i in range(terms.size):
            bound -= min(0, terms.coefficient[terms.touched[i]]) * self.span[terms.touched[i]]
        if bound <= 0:
            return 0
        cdef list memory = []
        cdef Term* row = <Term*>zeros(memory, terms.size, sizeof(Term))
        for i in range(terms.size):
            column = terms.touched[i]
            if terms.coefficient[column]:
                row[size].literal = 2 * column + (terms.coefficient[column] < 0)
                row[size].weight = min(bound, max(terms.coefficient[column], -terms.coefficient[column]))
                total += <int128>row[size].weight * self.span[column]
                is_binary &= self.span[column] == 1
                if divisor != 1:
                    divisor = gcd(row[size].weight, divisor)
                size += 1
        if is_cut and total >> 52:
            return 0
        if total < bound:
            size, bound, divisor, total = 0, 1, 1, 0
        qsort(row, size, sizeof(Term), heaviest_first)
        self.count += 1
        array.resize_smart(self.starts, self.count + 1)
        array.resize_smart(self.bounds, self.count)
        array.resize_smart(self.totals, self.count)
        array.resize_smart(self.binary, self.count)
        array.resize_smart(self.cuts, self.count)
        array.resize_smart(self.literals, first + size)
        array.resize_smart(self.weights, first + size)
        self.start, self.literal = self.starts.data.as_ints, self.literals.data.as_ints
        self.weight, self.bound = <int64_t*>self.weights.data.as_voidptr, <int64_t*>self.bounds.data.as_voidptr
        self.is_cut, self.is_binary = self.cuts.data.as_schars, self.binary.data.as_schars
        for i in range(size):
            self.literal[first + i], self.weight[first + i] = row[i].literal, row[i].weight // divisor
        self.start[self.count] = first + size
        self.bound[self.count - 1] = (<int64_t>bound + divisor - 1) // divisor
        self.is_cut[self.count - 1], self.is_binary[self.count - 1] = is_cut and size > 1, is_binary
        self.totals.data.as_longlongs[self.count - 1] = <int64_t>total // divisor
        if self.reasons is not None:
            self.reasons.append((reason, divisor))
        self.ticks += 60 + 25 * size
        return 1

    cpdef int64_t total(self, int row) noexcept:
        """The most that its sum can be."""
        return self.totals.data.as_longlongs[row]

    def inequality(self, int row):
        """Its literals, their weights, and its bound."""
        cdef int first = self.start[row], end = self.start[row + 1]
        return self.literals[first:end], self.weights[first:end], self.bound[row]

    def is_a_cut(self, int row):
        return bool(self.is_cut[row])

    def shortest(self):
        """The rows of at most one literal."""
        cdef int row
        return [row for row in range(self.count) if self.start[row + 1] - self.start[row] <= 1]

    def switches(self, int64_t ratio):
        """The columns that outweigh every other of some row by that ratio, as a guard does."""
        cdef int row
        return {
            self.literal[self.start[row]] >> 1 for row in range(self.count)
            if not self.is_cut[row] and self.start[row + 1] - self.start[row] > 1
            and self.span[self.literal[self.start[row]] >> 1] == 1
            and self.weight[self.start[row]] >= ratio * self.weight[self.start[row] + 1]
        }

    def add(self, Sum scratch, literals, weights, bound, reason=None, bint is_cut=False):
        """Takes DIMACS literals, whose variable v is column v - 1."""
        scratch.clear()
        for literal, weight in zip(literals, weights):
            scratch.add(from_dimacs(literal), <int64_t>weight)
        scratch.bound += <int64_t>bound
        self.put(scratch, is_cut, reason)

    def add_clauses(self, Sum scratch, array.array clauses, Py_ssize_t position, Py_ssize_t most, list pairs):
        """Reads about `most` DIMACS literals from a position on, and returns the next one.

        Unless `pairs` is None, a binary clause goes there instead, as the two literals that exclude each other.
        """
        cdef const int* literal = clauses.data.as_ints
        cdef Py_ssize_t end, stop = min(len(clauses), position + most)
        while position < stop:
            scratch.clear()
            end = position
            while literal[end]:
                scratch.add(from_dimacs(literal[end]), 1)
                end += 1
            scratch.bound += 1
            if pairs is not None and end - position == scratch.size == 2:
                pairs.append((from_dimacs(-literal[position]), from_dimacs(-literal[position + 1])))
            else:
                self.put(scratch, False)
            position = end + 1
        return position


cdef inline int from_dimacs(int literal) noexcept:
    return 2 * literal - 2 if literal > 0 else -2 * literal - 1


cdef class Sum:
    def __init__(self, Rows rows):
        cdef int columns = rows.columns
        self.memory, self.span = [rows.spans], rows.span
        self.coefficient = <int128*>zeros(self.memory, columns, sizeof(int128))
        self.touched = <int*>zeros(self.memory, columns, sizeof(int))
        self.is_touched = <char*>zeros(self.memory, columns, 1)

    cdef void clear(self) noexcept:
        cdef int i
        for i in range(self.size):
            self.coefficient[self.touched[i]] = 0
            self.is_touched[self.touched[i]] = False
        self.size = 0
        self.bound = 0

    cdef void add(self, int literal, int128 weight) noexcept:
        cdef int column = literal >> 1
        if not self.is_touched[column]:
            self.is_touched[column] = True
            self.touched[self.size] = column
            self.size += 1
        if literal & 1:  # weight * (span - x)
            self.coefficient[column] -= weight
            self.bound -= weight * self.span[column]
        else:
            self.coefficient[column] += weight

    cdef void add_row(self, Rows rows, int row, int128 multiplier) noexcept:
        cdef int i
        for i in range(rows.start[row], rows.start[row + 1]):
            Sum.add(self, rows.literal[i], multiplier * rows.weight[i])
        self.bound += multiplier * rows.bound[row]
        rows.ticks += 2 * (rows.start[row + 1] - rows.start[row])
