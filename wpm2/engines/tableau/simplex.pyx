"""The dual simplex method on a dense tableau. It only advises: a bound is derived again from its duals, in integers."""
from libc.math cimport fabs, frexp, ldexp
from libc.stdlib cimport abs, llabs
from libc.string cimport memcpy, memmove, memset

from bnb.memory cimport Allocator

from .matrix cimport Column, Row, Term

cdef double TOLERANCE = 1e-7
cdef double PERTURBATION = 1e-5  # of each cost, at most; it breaks the ties on which the method may cycle
cdef int BITS = 60  # of the sums in a bound


cdef class Simplex:
    def __init__(self, Matrix matrix not None):
        self.matrix = matrix
        self.pivot_line = <double*>matrix.memory.take(matrix.width + 4, sizeof(double))
        self.exact = <int64_t*>matrix.memory.take(matrix.width, sizeof(int64_t))
        self.queue = <int*>matrix.memory.take(matrix.width + 4, sizeof(int))

    cdef int allocate(self, Tableau* tableau) except -1:
        cdef Allocator memory = self.matrix.memory
        cdef int width = self.matrix.width + 4, height = self.matrix.height
        tableau.cells = <double*>memory.take((min(width, height) + 1) * width, sizeof(double))
        tableau.reduced = <double*>memory.take(width, sizeof(double))
        tableau.occupant = <int*>memory.take(width, sizeof(int))
        tableau.basic = <int*>memory.take(width, sizeof(int))
        tableau.place = <int*>memory.take(width, sizeof(int))
        tableau.fixed = <signed char*>memory.take(width, 1)
        tableau.point = <double*>memory.take(width, sizeof(double))
        tableau.surplus = <double*>memory.take(height, sizeof(double))
        tableau.room = <int64_t*>memory.take(height, sizeof(int64_t))
        self.ticks += 5000
        return 0

    cdef bint start(self, Tableau* tableau) noexcept nogil:
        """Each column takes its cheaper value. False if propagation refutes the rows."""
        cdef const Row* row
        cdef int64_t cost
        cdef int i, j, width = self.matrix.width
        tableau.slots, tableau.objective = (width + 3) & ~3, self.matrix.offset
        for i in range(self.matrix.height):
            row = self.matrix.rows + i
            tableau.surplus[i] = tableau.room[i] = -row.bound
            for j in range(row.size):
                tableau.room[i] += max(0, row.terms[j].coefficient)
        for j in range(width, tableau.slots):
            tableau.occupant[j] = GONE
        for j in range(width):
            cost = self.matrix.columns[j].cost
            tableau.occupant[j], tableau.place[j], tableau.fixed[j] = j, j, FREE
            tableau.reduced[j] = llabs(cost) + PERTURBATION * (1 + j * 7919 % 1009) / 1009
            if cost < 0:
                move(self, tableau, j, 1)
                tableau.objective += cost
        for i in range(self.matrix.height):
            force(self, tableau, i)
        return self.propagate(tableau)

    cdef void copy(self, const Tableau* source, Tableau* target) noexcept nogil:
        """Without the slots that are gone."""
        cdef int* kept = self.queue
        cdef int i, line, count = 0, width = self.matrix.width, height = self.matrix.height
        cdef double* cells
        target.ray_dual = 0
        memcpy(target.basic, source.basic, source.lines * sizeof(int))
        memcpy(target.place, source.place, width * sizeof(int))
        memcpy(target.fixed, source.fixed, width)
        memcpy(target.point, source.point, width * sizeof(double))
        memcpy(target.surplus, source.surplus, height * sizeof(double))
        memcpy(target.room, source.room, height * sizeof(int64_t))
        for i in range(source.slots):
            if source.occupant[i] != GONE:
                kept[count], target.occupant[count], target.reduced[count] = i, source.occupant[i], source.reduced[i]
                if source.occupant[i] < width:
                    target.place[source.occupant[i]] = count
                count += 1
        target.slots, target.lines, target.objective = (count + 3) & ~3, source.lines, source.objective
        for i in range(count, target.slots):
            target.occupant[i], target.reduced[i] = GONE, 0
        for line in range(source.lines):
            cells = target.cells + line * target.slots
            for i in range(count):
                cells[i] = source.cells[line * source.slots + kept[i]]
            for i in range(count, target.slots):
                cells[i] = 0
        self.ticks += source.lines * count + 2 * width + height

    cdef bint fix(self, Tableau* tableau, int column, int value) noexcept nogil:
        """False if the column has the other value. propagate() has to follow."""
        cdef int slot = tableau.place[column]
        if tableau.fixed[column] != FREE:
            return tableau.fixed[column] == value
        tableau.fixed[column], self.queue[self.queued] = value, column
        self.queued += 1
        if slot >= 0:
            if (tableau.point[column] > 0.5) != value:
                flip(self, tableau, slot)
            vacate(tableau, slot)
        return True

    cdef bint propagate(self, Tableau* tableau) noexcept nogil:
        """False if a row cannot hold."""
        cdef const Column* column
        cdef Term term
        cdef int i, value
        while self.queued:
            self.queued -= 1
            column, value = self.matrix.columns + self.queue[self.queued], tableau.fixed[self.queue[self.queued]]
            self.ticks += 10 + 3 * column.size
            for i in range(column.size):
                term = column.terms[i]
                if (term.coefficient > 0) != value:
                    tableau.room[term.index] -= abs(term.coefficient)
                    if tableau.room[term.index] < 0:
                        self.queued = 0
                        return False
                    force(self, tableau, term.index)
        return True

    cdef bint solve(self, Tableau* tableau, double cutoff, int pivots) noexcept nogil:
        """True if the point is optimal. It gives up at the cutoff, and then has duals that should prove that much."""
        cdef int leaving, slot
        cdef double shortfall
        while pivots and tableau.objective < cutoff:
            leaving = most_violated(self, tableau, &shortfall)
            if leaving < 0:
                return True
            spell_out(self, tableau, leaving)
            slot = entering_slot(self, tableau, shortfall)
            if slot < 0:
                follow_ray(self, tableau, leaving, 2 * (cutoff - tableau.objective + 1) / shortfall)
                return False
            pivot(self, tableau, leaving, slot, shortfall)
            pivots -= 1
        return False

    cdef int64_t bound(self, const Tableau* tableau) noexcept nogil:
        """Weak duality: any multipliers of at least 0 give a true bound under `fixed`."""
        cdef const Row* row
        cdef int64_t multiplier
        cdef int i, j, exponent, width = self.matrix.width
        cdef double costs = 1 + self.matrix.offset, magnitude = 0
        for j in range(width):
            costs += llabs(self.matrix.columns[j].cost)
        for i in range(tableau.slots + 1):
            row = tight_row(self, tableau, i)
            if row:
                magnitude += dual(tableau, i) * row.scale * 2 * row.total
        if not costs + magnitude < ldexp(1, BITS):  # also if it is not a number
            magnitude = 0
        frexp(costs + magnitude, &exponent)
        self.shift = max(0, BITS - exponent)
        self.value = self.matrix.offset << self.shift
        for j in range(width):
            self.exact[j] = self.matrix.columns[j].cost * (<int64_t>1 << self.shift)
        for i in range(tableau.slots + 1 if magnitude else 0):
            row = tight_row(self, tableau, i)
            if row:
                multiplier = <int64_t>(dual(tableau, i) * row.scale * (<int64_t>1 << self.shift))
                self.value += multiplier * row.bound
                for j in range(row.size):
                    self.exact[row.terms[j].index] -= multiplier * row.terms[j].coefficient
                self.ticks += 10 + 2 * row.size
        for j in range(width):
            if tableau.fixed[j] == 1 or tableau.fixed[j] == FREE and self.exact[j] < 0:
                self.value += self.exact[j]
        self.ticks += 8 * width
        return rounded_up(self.value, self.shift)

    cdef bint fix_by_reduced_costs(self, Tableau* tableau, int64_t cutoff) noexcept nogil:
        """After bound(). Says whether it fixed any column."""
        cdef int j
        for j in range(self.matrix.width):
            if tableau.fixed[j] == FREE and rounded_up(self.value + llabs(self.exact[j]), self.shift) >= cutoff:
                self.fix(tableau, j, self.exact[j] < 0)
        return self.queued > 0


cdef inline int64_t rounded_up(int64_t value, int shift) noexcept nogil:
    return -((-value) >> shift)


cdef inline const Row* tight_row(Simplex self, const Tableau* tableau, int slot) noexcept nogil:
    """The slot after the last one is that of a ray's own row."""
    if slot == tableau.slots:
        return self.matrix.rows + tableau.ray_row if tableau.ray_dual > 0 else NULL
    if tableau.occupant[slot] >= self.matrix.width and tableau.reduced[slot] > 0:
        return self.matrix.rows + tableau.occupant[slot] - self.matrix.width
    return NULL


cdef inline double dual(const Tableau* tableau, int slot) noexcept nogil:
    return tableau.reduced[slot] if slot < tableau.slots else tableau.ray_dual


cdef inline void add_multiple(double* target, const double* source, double factor, int count) noexcept nogil:
    """Four at a time, which compilers turn into vector instructions."""
    cdef double a, b, c, d
    cdef const double* end = source + count
    while source < end:
        a, b = target[0] + factor * source[0], target[1] + factor * source[1]
        c, d = target[2] + factor * source[2], target[3] + factor * source[3]
        target[0], target[1], target[2], target[3] = a, b, c, d
        target += 4
        source += 4


cdef inline void move(Simplex self, Tableau* tableau, int index, double step) noexcept nogil:
    cdef const Term* terms = self.matrix.columns[index].terms
    cdef int i, size = self.matrix.columns[index].size
    tableau.point[index] += step
    for i in range(size):
        tableau.surplus[terms[i].index] += step * terms[i].coefficient
    self.ticks += 5 + 2 * size


cdef inline void force(Simplex self, Tableau* tableau, int index) noexcept nogil:
    """Fixes the columns without which a row cannot hold."""
    cdef const Row* row = self.matrix.rows + index
    cdef int i
    if tableau.room[index] < row.heaviest:
        for i in range(row.size):
            if abs(row.terms[i].coefficient) > tableau.room[index] and tableau.fixed[row.terms[i].index] == FREE:
                self.fix(tableau, row.terms[i].index, row.terms[i].coefficient > 0)
        self.ticks += 2 * row.size


cdef void flip(Simplex self, Tableau* tableau, int slot) noexcept nogil:
    """Takes a nonbasic column to its other bound."""
    cdef int line, column = tableau.occupant[slot]
    cdef double* cell
    move(self, tableau, column, (tableau.point[column] < 0.5) - tableau.point[column])
    tableau.objective += tableau.reduced[slot]
    tableau.reduced[slot] *= -1
    for line in range(tableau.lines):
        cell = tableau.cells + line * tableau.slots + slot
        if cell[0]:
            move(self, tableau, tableau.basic[line], cell[0])
            cell[0] = -cell[0]


cdef inline void vacate(Tableau* tableau, int slot) noexcept nogil:
    cdef int line
    tableau.occupant[slot], tableau.reduced[slot] = GONE, 0
    for line in range(tableau.lines):
        tableau.cells[line * tableau.slots + slot] = 0


cdef int most_violated(Simplex self, const Tableau* tableau, double* shortfall) noexcept nogil:
    """A basic column that lies beyond a bound, or the width plus a row; -1 if there is none."""
    cdef int i, column, leaving = -1
    cdef double x, missing, most = TOLERANCE
    for i in range(tableau.lines):
        column = tableau.basic[i]
        x = tableau.point[column]
        missing = max((tableau.fixed[column] == 1) - x, x - (tableau.fixed[column] != 0))
        if missing > most:
            leaving, most = column, missing
    for i in range(self.matrix.height):
        missing = -tableau.surplus[i] * self.matrix.rows[i].scale
        if missing > most:
            leaving, most = self.matrix.width + i, missing
    shortfall[0] = most
    self.ticks += 4 * tableau.lines + 2 * self.matrix.height
    return leaving


cdef void spell_out(Simplex self, const Tableau* tableau, int leaving) noexcept nogil:
    """The pivot line: how much of the shortfall each slot makes up for."""
    cdef const Row* row
    cdef int i, column, place, slots = tableau.slots
    cdef double factor
    memset(self.pivot_line, 0, slots * sizeof(double))
    if leaving < self.matrix.width:
        factor = 1 if tableau.point[leaving] < (tableau.fixed[leaving] == 1) else -1
        add_multiple(self.pivot_line, tableau.cells + ~tableau.place[leaving] * slots, factor, slots)
        return
    row = self.matrix.rows + leaving - self.matrix.width
    for i in range(row.size):
        column, factor = row.terms[i].index, row.terms[i].coefficient * row.scale
        place = tableau.place[column]
        if place < 0:
            add_multiple(self.pivot_line, tableau.cells + ~place * slots, factor, slots)
            self.ticks += slots // 2
        elif tableau.fixed[column] == FREE:
            self.pivot_line[place] += -factor if tableau.point[column] > 0.5 else factor
    self.ticks += 4 * row.size


cdef int entering_slot(Simplex self, const Tableau* tableau, double shortfall) noexcept nogil:
    """The ratio test. It passes the columns that a flip would leave short. -1 if no slot helps."""
    cdef const double* line = self.pivot_line
    cdef const double* reduced = tableau.reduced
    cdef int* candidates = self.queue
    cdef int i, best, slot = -1, count = 0
    for i in range(tableau.slots):
        candidates[count] = i
        count += line[i] > TOLERANCE
    self.ticks += 2 * tableau.slots
    while count:
        best = 0
        for i in range(1, count):
            if reduced[candidates[i]] * line[candidates[best]] < reduced[candidates[best]] * line[candidates[i]]:
                best = i
        self.ticks += 4 * count
        count -= 1
        slot, candidates[best] = candidates[best], candidates[count]
        shortfall -= line[slot]
        if shortfall < TOLERANCE or tableau.occupant[slot] >= self.matrix.width:
            break
    return slot


cdef void follow_ray(Simplex self, Tableau* tableau, int leaving, double step) noexcept nogil:
    """No point is feasible, so the duals can rise without end. The tableau then serves only for bound()."""
    add_multiple(tableau.reduced, self.pivot_line, -step, tableau.slots)
    if leaving >= self.matrix.width:
        tableau.ray_row, tableau.ray_dual = leaving - self.matrix.width, step


cdef void pivot(Simplex self, Tableau* tableau, int leaving, int slot, double shortfall) noexcept nogil:
    cdef double* source = self.pivot_line
    cdef double* line
    cdef int i, slots = tableau.slots, width = self.matrix.width, entering = tableau.occupant[slot]
    cdef double factor, inverse = 1 / source[slot], step = shortfall * inverse
    for i in range(slots):
        source[i] *= -inverse
    source[slot] = inverse
    if entering < width:
        line = tableau.cells + tableau.lines * slots
        memset(line, 0, slots * sizeof(double))
        line[slot] = -1 if tableau.point[entering] > 0.5 else 1
        tableau.basic[tableau.lines], tableau.place[entering] = entering, ~tableau.lines
        tableau.lines += 1
    for i in range(tableau.lines):
        line = tableau.cells + i * slots
        factor, line[slot] = line[slot], 0
        if fabs(factor) > TOLERANCE * TOLERANCE:
            add_multiple(line, source, factor, slots)
            move(self, tableau, tableau.basic[i], factor * step)
            self.ticks += slots // 2
    factor, tableau.reduced[slot], tableau.occupant[slot] = tableau.reduced[slot], 0, leaving
    add_multiple(tableau.reduced, source, factor, slots)
    tableau.objective += factor * step
    if leaving < width:
        tableau.lines -= 1
        i = ~tableau.place[leaving]
        memmove(tableau.cells + i * slots, tableau.cells + tableau.lines * slots, slots * sizeof(double))
        tableau.basic[i] = tableau.basic[tableau.lines]
        tableau.place[tableau.basic[i]] = ~i
        tableau.place[leaving] = slot
        if tableau.fixed[leaving] != FREE:
            vacate(tableau, slot)
    for i in range(slots):
        if tableau.reduced[i] < 0:
            if tableau.reduced[i] < -TOLERANCE and 0 <= tableau.occupant[i] < width:
                flip(self, tableau, i)
            else:
                tableau.reduced[i] = 0
    self.ticks += 50 + 4 * slots
