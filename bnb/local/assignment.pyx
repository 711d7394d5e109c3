"""A complete assignment, with the score of each variable kept up to date under flips."""
from libc.stdlib cimport abs

from .table cimport Entry, Use, is_true, slack_of

cdef enum:
    FINENESS = 4  # a shortfall is counted in these parts of its row's mean coefficient
    FLIP_TICKS = 12


cdef class Assignment:
    def __init__(self, Table table not None):
        cdef Allocator memory = Allocator()
        cdef int row, i, count = table.variables + 1
        cdef double total = 0
        self.memory, self.table, self.found = memory, table, -1
        self.value, self.best = <unsigned char*>memory.take(count, 1), <unsigned char*>memory.take(count, 1)
        self.variables = <Variable*>memory.take(count, sizeof(Variable))
        self.rows, self.sums = <Row*>memory.take(table.count, sizeof(Row)), <Sum*>memory.take(table.linear, sizeof(Sum))
        self.broken, self.paid = new_bag(memory, table.hard), new_bag(memory, table.count)
        self.improving, self.changed = new_bag(memory, count), new_bag(memory, count)
        for row in range(table.count - table.hard):
            total += table.weights[row]
        self.mean_weight = max(1, total / max(1, table.count - table.hard))
        for row in range(table.linear):
            total = 0
            for i in range(table.start[row], table.start[row + 1]):
                total += table.entries[i].coefficient
            self.sums[row].parts = FINENESS * (table.start[row + 1] - table.start[row]) / total

    def set(self, bytes values not None, frozen=()):
        """Takes values, which may lack the last variables, and literals that stay true. A search must rescore it."""
        cdef int variable, literal, known = len(values)
        for variable in range(1, self.table.variables + 1):
            self.value[variable] = variable < known and values[variable]
            self.variables[variable].frozen = False
            put(&self.changed, variable)
        for literal in frozen:
            self.value[abs(literal)], self.variables[abs(literal)].frozen = literal > 0, True
        self.found = -1
        self.ticks += self.table.variables

    def offer(self, bytes model not None):
        """Keeps a whole model from elsewhere if it is the best, and leaves the values as they are."""
        cdef int variable
        cdef Weight cost
        if len(model) <= self.table.variables:
            return
        cost = cost_of(self, model)
        self.ticks += self.table.variables
        if cost >= self.found:
            return
        for variable in range(1, self.table.variables + 1):
            self.best[variable] = model[variable]
            if self.best[variable] != self.value[variable]:
                put(&self.changed, variable)
        self.found = cost

    def model(self):
        """The best that was kept since set()."""
        self.ticks += self.table.variables // 64
        return self.best[:self.table.variables + 1]

    cdef void keep_best(self) noexcept nogil:
        cdef int i
        for i in range(self.changed.size):
            self.best[self.changed.items[i]] = self.value[self.changed.items[i]]
        empty(&self.changed)
        self.found = self.cost

    cdef void rescore(self, long long hard_weight, double soft_weight) noexcept nogil:
        """A soft row gets `soft_weight` for each mean weight."""
        cdef int variable, row
        empty(&self.broken)
        empty(&self.paid)
        empty(&self.improving)
        for variable in range(self.table.variables + 1):
            self.variables[variable].score = self.variables[variable].gain = 0
        self.cost = self.table.constant
        for row in range(self.table.linear):
            self.rows[row].dynamic, self.sums[row].shortfall = 0, -slack_of(self.table, row, self.value)
            self.reweigh(row, hard_weight)
            if self.sums[row].shortfall > 0:
                put(&self.broken, row)
        for row in range(self.table.linear, self.table.hard):
            score_clause(self, row, hard_weight)
        for row in range(self.table.hard, self.table.count):
            score_clause(self, row, <long long>(soft_weight * weight_of(self, row) / self.mean_weight + 0.999))
        self.ticks += 2 * self.table.size + self.table.variables

    cdef void flip(self, int variable) noexcept nogil:
        cdef int made = 2 * variable + self.value[variable]  # the literal that turns true
        cdef const int* first = self.table.first
        cdef const Use* use = self.table.uses + first[made]
        cdef const Use* end = self.table.uses + first[made + 1]
        cdef int linear = self.table.linear
        cdef long long score = self.variables[variable].score
        cdef Weight gain = self.variables[variable].gain
        cdef Row* row
        self.value[variable] ^= 1
        self.flips += 1
        self.variables[variable].flipped_at = self.flips
        put(&self.changed, variable)
        self.ticks += FLIP_TICKS + first[2 * variable + 2] - first[2 * variable]
        while use < end:
            if use.row < linear:
                shift_sum(self, use.row, variable, -use.coefficient)
            else:
                row = self.rows + use.row
                if row.true == 0:
                    drop(&self.broken if use.row < self.table.hard else &self.paid, use.row)
                    credit_all(self, use.row, -row.dynamic, -weight_of(self, use.row))
                elif row.true == 1:
                    credit(self, row.critical, row.dynamic, weight_of(self, use.row))
                row.true += 1
                row.critical ^= variable
            use += 1
        use, end = self.table.uses + first[made ^ 1], self.table.uses + first[(made ^ 1) + 1]
        while use < end:
            if use.row < linear:
                shift_sum(self, use.row, variable, use.coefficient)
            else:
                row = self.rows + use.row
                row.true -= 1
                row.critical ^= variable
                if row.true == 0:
                    put(&self.broken if use.row < self.table.hard else &self.paid, use.row)
                    credit_all(self, use.row, row.dynamic, weight_of(self, use.row))
                elif row.true == 1:
                    debit(self, row.critical, row.dynamic, weight_of(self, use.row))
            use += 1
        self.cost -= gain
        self.variables[variable].score = self.variables[variable].gain = 0
        credit(self, variable, -score, -gain)

    cdef void reweigh(self, int row, long long gain) noexcept nogil:
        cdef const Entry* entry
        cdef int i
        if row >= self.table.linear:
            self.rows[row].dynamic += gain
            credit_all(self, row, gain, 0)
            return
        gain = max(1, gain // FINENESS)
        self.rows[row].dynamic += gain
        for i in range(self.table.start[row], self.table.start[row + 1]):
            entry = self.table.entries + i
            credit(self, entry.literal >> 1, gain * relief(self, row, self.sums[row].shortfall, entry), 0)
        self.ticks += 2 * (self.table.start[row + 1] - self.table.start[row])

    cdef void press(self, double pressure) noexcept nogil:
        """Raises the pressure. Only a variable of a false soft row can gain by that."""
        cdef int i
        self.pressure = pressure
        for i in range(self.paid.size):
            credit_all(self, self.paid.items[i], 0, 0)


cdef inline Weight weight_of(Assignment self, int row) noexcept nogil:
    return self.table.weights[row - self.table.hard] if row >= self.table.hard else 0


cdef Weight cost_of(Assignment self, const unsigned char* model) noexcept nogil:
    cdef Weight cost = self.table.constant
    cdef int row
    for row in range(self.table.hard, self.table.count):
        if slack_of(self.table, row, model) < 0:
            cost += weight_of(self, row)
    return cost


cdef inline void debit(Assignment self, int variable, long long score, Weight gain) noexcept nogil:
    self.variables[variable].score -= score
    self.variables[variable].gain -= gain


cdef inline void credit(Assignment self, int variable, long long score, Weight gain) noexcept nogil:
    self.variables[variable].score += score
    self.variables[variable].gain += gain
    if merit(self, variable) > 0 and not self.variables[variable].frozen:
        put(&self.improving, variable)


cdef inline void credit_all(Assignment self, int row, long long score, Weight gain) noexcept nogil:
    cdef const Entry* entry = self.table.entries + self.table.start[row]
    cdef const Entry* end = self.table.entries + self.table.start[row + 1]
    self.ticks += 2 + end - entry
    while entry < end:
        if score < 0 or gain < 0:
            debit(self, entry.literal >> 1, -score, -gain)
        else:
            credit(self, entry.literal >> 1, score, gain)
        entry += 1


cdef void score_clause(Assignment self, int number, long long dynamic) noexcept nogil:
    cdef Row* row = self.rows + number
    cdef int i, literal
    row[0] = Row(dynamic, 0, 0)
    for i in range(self.table.start[number], self.table.start[number + 1]):
        literal = self.table.entries[i].literal
        if is_true(literal, self.value):
            row.true += 1
            row.critical ^= literal >> 1
    if row.true == 0:
        put(&self.broken if number < self.table.hard else &self.paid, number)
        self.cost += weight_of(self, number)
        credit_all(self, number, dynamic, weight_of(self, number))
    elif row.true == 1:
        debit(self, row.critical, dynamic, weight_of(self, number))


cdef inline long long penalty(const Sum* total, Weight shortfall) noexcept nogil:
    return <long long>(shortfall * total.parts + 0.999) if shortfall > 0 else 0


cdef inline long long relief(Assignment self, int row, Weight shortfall, const Entry* entry) noexcept nogil:
    """How much flipping an entry's variable would lower its linear row's penalty."""
    cdef Weight after = shortfall + (entry.coefficient if is_true(entry.literal, self.value) else -entry.coefficient)
    return penalty(self.sums + row, shortfall) - penalty(self.sums + row, after)


cdef void shift_sum(Assignment self, int row, int flipped, Weight change) noexcept nogil:
    cdef Weight before = self.sums[row].shortfall, after = before + change
    cdef const Entry* entry
    cdef long long difference
    cdef int i
    self.sums[row].shortfall = after
    if max(before, after) + self.table.heaviest[row] <= 0:
        return
    self.ticks += 2 * (self.table.start[row + 1] - self.table.start[row])
    for i in range(self.table.start[row], self.table.start[row + 1]):
        entry = self.table.entries + i
        difference = relief(self, row, after, entry) - relief(self, row, before, entry)
        if difference and entry.literal >> 1 != flipped:
            credit(self, entry.literal >> 1, self.rows[row].dynamic * difference, 0)
    if after > 0:
        put(&self.broken, row)
    elif before > 0:
        drop(&self.broken, row)
