"""Depth-first branch and bound. Each open node keeps a tableau, so rounding errors add up only along one path."""
from libc.math cimport fabs
from libc.stdint cimport int64_t
from libc.stdlib cimport abs

from .matrix cimport Matrix, Row
from .simplex cimport FREE, Simplex, Tableau

cdef enum:
    # Reliability branching. With more of any of these, set covers take fewer nodes but more time.
    RELIABLE = 2  # observations, from which a pseudocost replaces strong branching
    LOOKAHEAD = 4  # candidates in a row that are no better
    STRONG_PIVOTS = 15
    NO_SOLUTION = -1  # in place of a column to branch on
    TIGHTENED = -2

cdef double INTEGRAL = 1e-6
cdef double NEAR = 0.01  # the objective has to pass cutoff - 1 by this, which covers the perturbation of the costs


cdef struct Node:
    Tableau tableau
    int column, value  # the branch that is yet to be taken; -1 at the root
    int64_t bound
    double share  # of the whole tree


cdef struct Pseudocost:
    double gain, count


cdef class Tree:
    cdef Matrix matrix
    cdef Simplex simplex
    cdef Node* stack
    cdef Tableau trial
    cdef Pseudocost* pseudocosts  # per column and value
    cdef unsigned char* best  # per column
    cdef double* scores
    cdef int depth, allocated
    cdef bint improved
    cdef public int64_t upper  # the least cost that is of no interest
    cdef readonly int64_t nodes
    cdef readonly double progress  # the share of the tree that is done

    def __init__(self, Matrix matrix not None, assumptions):
        """An assumption on a variable that no row names is left to the caller."""
        cdef int literal
        cdef bint alive
        self.matrix, self.simplex = matrix, Simplex(matrix)
        self.stack = <Node*>matrix.memory.take(matrix.width + 2, sizeof(Node))
        self.pseudocosts = <Pseudocost*>matrix.memory.take(2 * matrix.width, sizeof(Pseudocost))
        self.best = <unsigned char*>matrix.memory.take(matrix.width, 1)
        self.scores = <double*>matrix.memory.take(matrix.width, sizeof(double))
        self.simplex.allocate(&self.trial)
        self.simplex.allocate(&self.stack.tableau)
        alive = self.simplex.start(&self.stack.tableau)
        for literal in assumptions:
            if alive and matrix.column_of[abs(literal)]:
                alive = self.simplex.fix(&self.stack.tableau, matrix.column_of[abs(literal)] - 1, literal > 0)
        self.stack.column, self.stack.share, self.allocated = -1, 1, 1
        self.depth = alive and self.simplex.propagate(&self.stack.tableau)

    @property
    def ticks(self):
        return self.simplex.ticks

    @property
    def lower(self):
        """No model below `upper` costs less."""
        return min([self.stack[i].bound for i in range(self.depth)] + [self.upper])

    def run(self, int64_t ticks):
        """The true variables of a model below `upper`, if it finds one in about that many ticks."""
        ticks += self.simplex.ticks
        self.improved = False
        while self.depth and self.simplex.ticks < ticks:
            if self.depth == self.allocated:
                self.simplex.allocate(&self.stack[self.depth].tableau)
                self.allocated += 1
            with nogil:
                while 0 < self.depth < self.allocated and self.simplex.ticks < ticks:
                    self.visit(self.stack + self.depth - 1)
        if not self.improved:
            return None
        true = [self.matrix.columns[j].variable for j in range(self.matrix.width) if self.best[j]]
        return [variable for variable in true if variable]

    cdef void visit(self, Node* node) noexcept nogil:
        cdef Tableau* tableau = &node.tableau
        cdef Node* child = node + 1
        cdef int column = NO_SOLUTION, value
        self.nodes += 1
        if node.bound < self.upper and self.take_branch(node):
            column = self.choose(node)
        if column == NO_SOLUTION:
            self.progress += node.share
            self.depth -= 1
            return
        value = self.mean(column, 1) * (1 - tableau.point[column]) < self.mean(column, 0) * tableau.point[column]
        self.simplex.copy(tableau, &child.tableau)
        node.share /= 2
        child.column, child.value, child.bound, child.share = column, value, node.bound, node.share
        node.column, node.value = column, not value
        self.depth += 1

    cdef bint take_branch(self, Node* node) noexcept nogil:
        """False if it holds no solution."""
        if node.column < 0:
            return True
        return self.branch(&node.tableau, node.column, node.value, self.patience())

    cdef bint branch(self, Tableau* tableau, int column, int value, int pivots) noexcept nogil:
        cdef double before = tableau.objective, distance = fabs(value - tableau.point[column])
        cdef Pseudocost* pseudocost = self.pseudocosts + 2 * column + value
        cdef bint alive = self.simplex.fix(tableau, column, value) and self.simplex.propagate(tableau)
        if alive and not self.simplex.solve(tableau, self.cutoff(), pivots):
            alive = self.simplex.bound(tableau) < self.upper
        if distance > INTEGRAL:
            pseudocost.gain += ((tableau.objective if alive else self.upper) - before) / distance
            pseudocost.count += 1
        return alive

    cdef inline int patience(self) noexcept nogil:
        return 20 + 2 * (self.matrix.width + self.matrix.height)

    cdef inline double cutoff(self) noexcept nogil:
        return self.upper - 1 + NEAR + 1e-9 * self.upper

    cdef int choose(self, Node* node) noexcept nogil:
        """Tightens the node, and returns the column to branch on."""
        cdef Tableau* tableau = &node.tableau
        cdef int column
        cdef bint solved
        while True:
            solved = self.simplex.solve(tableau, self.cutoff(), self.patience())
            column = self.most_promising(tableau)
            if column < 0:
                self.try_point(tableau)
            node.bound = max(node.bound, self.simplex.bound(tableau))
            if node.bound >= self.upper:
                return NO_SOLUTION
            if self.simplex.fix_by_reduced_costs(tableau, self.upper):
                if not self.simplex.propagate(tableau):
                    return NO_SOLUTION
            elif column < 0 or not solved:
                return self.any_free(tableau)
            else:
                column = self.strongest(tableau)
                if column != TIGHTENED:
                    return column

    cdef int any_free(self, Tableau* tableau) noexcept nogil:
        """For when rounding errors leave no guidance. Without a free column, the node is one solution."""
        cdef int j
        for j in range(self.matrix.width):
            if tableau.fixed[j] == FREE:
                return j
        self.try_point(tableau)
        return NO_SOLUTION

    cdef inline double mean(self, int column, int value) noexcept nogil:
        cdef Pseudocost* pseudocost = self.pseudocosts + 2 * column + value
        return pseudocost.gain / pseudocost.count if pseudocost.count else 1e30

    cdef int most_promising(self, const Tableau* tableau) noexcept nogil:
        """Scores the fractional columns by their pseudocosts. -1 if there is none."""
        cdef int line, column, best = -1
        cdef double x, most = -1
        for line in range(tableau.lines):
            column = tableau.basic[line]
            x, self.scores[line] = tableau.point[column], -1
            if tableau.fixed[column] == FREE and INTEGRAL < x < 1 - INTEGRAL:
                self.scores[line] = score(self.mean(column, 0) * x, self.mean(column, 1) * (1 - x))
                if self.scores[line] > most:
                    best, most = column, self.scores[line]
        self.simplex.ticks += 20 * tableau.lines
        return best

    cdef int strongest(self, Tableau* tableau) noexcept nogil:
        """Of the fractional columns, by strong branching where their pseudocosts are not yet reliable."""
        cdef int line, column, value, best = -1, idle = 0
        cdef double most = -1, rating
        cdef double gains[2]
        while idle < LOOKAHEAD:
            line = 0
            for column in range(tableau.lines):
                if self.scores[column] > self.scores[line]:
                    line = column
            rating, column = self.scores[line], tableau.basic[line]
            if rating < 0:
                break
            self.scores[line] = -1
            if min(self.pseudocosts[2 * column].count, self.pseudocosts[2 * column + 1].count) < RELIABLE:
                for value in range(2):
                    self.simplex.copy(tableau, &self.trial)
                    if not self.branch(&self.trial, column, value, STRONG_PIVOTS):
                        self.simplex.fix(tableau, column, not value)
                        return TIGHTENED if self.simplex.propagate(tableau) else NO_SOLUTION
                    gains[value] = self.trial.objective - tableau.objective
                rating = score(gains[0], gains[1])
            idle += 1
            if rating > most or best < 0:
                best, most, idle = column, rating, 0
        return best if best >= 0 else self.any_free(tableau)

    cdef void try_point(self, const Tableau* tableau) noexcept nogil:
        """Rounds it, and keeps it if it is a better solution."""
        cdef const Row* row
        cdef int64_t total, cost = self.matrix.offset
        cdef int i, j
        self.simplex.ticks += 3 * (self.matrix.size + self.matrix.width)
        for j in range(self.matrix.width):
            cost += self.matrix.columns[j].cost * rounded(tableau, j)
        if cost >= self.upper:
            return
        for i in range(self.matrix.height):
            row, total = self.matrix.rows + i, 0
            for j in range(row.size):
                total += row.terms[j].coefficient * rounded(tableau, row.terms[j].index)
            if total < row.bound:
                return
        for j in range(self.matrix.width):
            self.best[j] = rounded(tableau, j)
        self.upper, self.improved = cost, True


cdef inline int rounded(const Tableau* tableau, int column) noexcept nogil:
    return tableau.point[column] > 0.5 if tableau.fixed[column] == FREE else tableau.fixed[column]


cdef inline double score(double down, double up) noexcept nogil:
    return max(down, INTEGRAL) * max(up, INTEGRAL)
