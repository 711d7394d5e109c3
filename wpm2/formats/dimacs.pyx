"""The hot loop of the WCNF reader: words to clauses. Headers, sums and unusual weights go back to Python."""
import array

from cpython cimport array

from ..formula.clauses cimport Clauses

from ..errors import InputError, quoted
from ..formula.clauses import as_literal
from ..formula.sizes import MAX_TOKEN, MAX_VARIABLE
from ..formula.weights import parse_weight


cdef inline bint blank(unsigned char c) noexcept:
    return c == 32 or 9 <= c <= 13


cdef class Scanner:
    cdef Clauses hard, soft
    cdef list weights
    cdef object on_header, on_sum
    cdef public object top  # a weight from here up means hard; None if there is none
    cdef public bint plain  # clauses have no weights
    cdef public bint partitioned  # each clause starts with its partition's number, which is skipped
    cdef bint weight_due
    cdef readonly long long line, above_top_line, open_line  # open_line: of an unfinished clause, or 0
    cdef readonly bint ended
    cdef bint in_comment, line_start
    cdef object weight  # of the unfinished clause; None if it is hard
    cdef list coefficients  # of the unfinished line of WCNF+, once its w is read
    cdef bytes relation  # of that line, once it is read
    cdef array.array clause
    cdef Py_ssize_t size

    def __init__(self, Clauses hard not None, Clauses soft not None, list weights not None, on_header, on_sum):
        self.hard, self.soft, self.weights = hard, soft, weights
        self.on_header, self.on_sum = on_header, on_sum
        self.line, self.line_start, self.clause = 1, True, array.array("i", [0] * 64)

    def feed(self, bytes chunk not None):
        """Reads a chunk that ends between words. After an error, `line` is the line to blame."""
        cdef const unsigned char* p = chunk
        cdef const unsigned char* end = p + len(chunk)
        cdef const unsigned char* word
        cdef const unsigned char* digits
        cdef unsigned long long number, limit = MAX_VARIABLE
        cdef bint integer
        while p < end and not self.ended:
            if p[0] == b"\n":
                self.line += 1
                self.in_comment, self.line_start = False, True
            if self.in_comment or blank(p[0]):
                p += 1
                continue
            word = p
            if p[0] > b"9" or p[0] < b"+":
                if (self.line_start or not self.open_line) and self.keyword(&p, end):
                    continue
            digits = p = word + (word[0] == b"-" or word[0] == b"+")
            while p + 1 < end and p[0] == b"0" and b"0" <= p[1] <= b"9":
                digits = p = p + 1
            number = 0
            while p < end and b"0" <= p[0] <= b"9":
                number = number * 10 + (p[0] - 48)
                p += 1
            integer = 0 < p - digits <= 18 and (p == end or blank(p[0]) or p[0] == 26)
            while not integer and p < end and not blank(p[0]):
                p += 1
            self.line_start = False
            if not self.open_line and self.partitioned:
                if not integer or word[0] == b"-":
                    raise InputError(f"{quoted(word[:p - word])} is not the number of a partition")
                self.open_line, self.weight_due = self.line, True
                continue
            if self.weight_due or not (self.open_line or self.plain):
                self.begin(number if integer and word[0] != b"-" else self.unusual_weight(word[:p - word]))
                continue
            if not self.open_line:
                self.weight = 1
            self.open_line = self.line
            if not integer or self.relation is not None or self.coefficients is not None:
                self.part_of_sum(word[:p - word])
            elif number > limit or (number == 0 and word[0] == b"-"):
                self.refuse(word[:p - word])
            elif number:
                self.push(-<int>number if word[0] == b"-" else <int>number)
            else:
                self.finish()

    cdef inline int push(self, int literal) except -1:
        if self.size == len(self.clause):
            array.resize(self.clause, 2 * self.size)
        self.clause.data.as_ints[self.size] = literal
        self.size += 1
        return 0

    cdef part_of_sum(self, bytes word):
        """PySAT's lines `h 1 -2 <= 1` and `h w 3*1 5*-2 >= 4`, which have no closing 0."""
        if self.relation is not None:
            if self.weight is not None and not self.plain:
                raise InputError("a line with <= or >= is always hard; start it with h or the top weight")
            bound = parse_weight(word[:MAX_TOKEN].decode(errors="replace"), "bound")
            self.on_sum(self.clause[:self.size], self.coefficients, self.relation.decode(), bound)
            self.relation = self.coefficients = None
            self.size = self.open_line = 0
        elif word in (b"<=", b">="):
            self.relation = word
        elif self.coefficients is not None:
            factor, star, literal = word[:MAX_TOKEN].decode(errors="replace").partition("*")
            if not star:
                raise InputError(f"expected COEFFICIENT*LITERAL, <= or >=, but found {quoted(word)}")
            self.coefficients.append(parse_weight(factor, "coefficient"))
            self.push(as_literal(parse_weight(literal, "literal")))
        elif word in (b"w", b"W") and not self.size:
            self.coefficients = []
        else:
            self.refuse(word)

    cdef int keyword(self, const unsigned char** cursor, const unsigned char* end) except -1:
        """Handles a comment, a header, an h or the end of the formula; says whether it was one."""
        cdef const unsigned char* word = cursor[0]
        cdef const unsigned char* p = word + 1
        cdef unsigned char letter = word[0] | 32
        if letter == b"c":
            self.in_comment = True
        elif word[0] == b"%" or word[0] == 26:  # SATLIB's trailer, or DOS's end of file
            self.ended = True
            if word[0] == b"%" and not (self.hard.count or self.soft.count):
                raise InputError("a line with % ends the formula, but no clause precedes it")
        elif self.open_line or (p < end and not blank(p[0])):
            return False
        elif letter == b"h":
            self.begin(None)
        elif letter == b"p":
            while p < end and p[0] != b"\n":
                p += 1
            self.on_header(word[:p - word])
        else:
            return False
        cursor[0], self.line_start = p, False
        return True

    cdef int begin(self, weight) except -1:
        if weight is not None and self.top is not None and weight >= self.top:
            if not self.above_top_line and weight > self.top:
                self.above_top_line = self.line
            weight = None
        self.weight, self.open_line, self.weight_due = weight, self.line, False
        return 0

    cdef int finish(self) except -1:
        if self.weight is None:
            self.hard.put(self.clause.data.as_ints, self.size)
        else:
            self.soft.put(self.clause.data.as_ints, self.size)
            self.weights.append(self.weight)
        self.size = self.open_line = 0
        return 0

    cdef unusual_weight(self, bytes word):
        weight = parse_weight(word[:MAX_TOKEN].decode(errors="replace"))
        if weight < 0:
            raise InputError(
                f"the weight {quoted(word)} is negative; does the clause lack its weight, "
                "or the file its 'p cnf' line?"
            )
        return weight

    cdef refuse(self, bytes word):
        digits = word[word[:1] in b"+-":]
        if digits.isdigit() and digits.strip(b"0"):
            raise InputError(f"variable {quoted(digits)} is beyond the limit of {MAX_VARIABLE}")
        hint = "; does the clause before it lack its closing 0?" if word in (b"h", b"H") else ""
        raise InputError(f"{quoted(word)} is not a literal{hint}")
