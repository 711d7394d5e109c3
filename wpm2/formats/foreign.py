"""The formats of other optimizers, which are recognized only to be refused by their name."""

import re

LP, MPS, FLATZINC = "an LP file", "an MPS file", "FlatZinc or MiniZinc"
_ENDINGS = {".lp": LP, ".mps": MPS, ".fzn": FLATZINC, ".mzn": FLATZINC}

_CPLEX_LP = rb"""(?ix)
      \\ (?! x[0-9a-f]{2} )                                     # a comment, and no escaped byte
    | (?: min | max ) (?: imi[sz]e | imum )? \s (?! \s* : ) [^;]*? \n [ \t]*
      (?: subject \s+ to | such \s+ that | s\.?t\.? | bounds | binary | binaries | generals? | end ) [\s:] [^;]* \Z
    | (?: min | max ) imi[sz]e \s [^;]* \Z
"""
_LP_SOLVE = rb"""(?ix)
      / [*/]                                                    # a comment
    | (?: min | max ) (?: imi[sz]e )? \s* : [^*"]*? ; \s*       # an objective, and later
      (?: (?: int | bin | sec | free ) \s [^;<>=]* ;            # a declaration,
        | (?! min | max | soft | preserved ) [a-z_][\w\[\].]* \s* :  # or a constraint with a name
      )
"""
_MPS = rb"""(?ix)
    (?: \* .* \n \s* )*+                                        # comments
    (?: (?: NAME | OBJSENSE | OBJNAME ) \b (?: .* \n ){1,20}? )? ROWS [ \t]* \n (?! .* ; )
"""
_FLATZINC = rb"""(?x)
    (?: % .* \n \s* )*+
    (?: var \s [^;\n]* : | array \s* \[ [^;\n]* \] \s* of \s | (?: predicate | constraint ) \s+ \w+ \s* \(
      | (?: int | bool | float | set \s+ of \s+ int ) \s* : | solve \s+ (?: satisfy \s* ; | :: )
      | include \s+ "[^"]*mzn"
    )
"""
_STARTS = [(_CPLEX_LP, LP), (_LP_SOLVE, LP), (_MPS, MPS), (_FLATZINC, FLATZINC)]
_OUR_STARTS = rb"""(?ix)
      \* .* \#variable=                                         # OPB's header
    | (?: c (?: [ \t] .* )? \n \s* )*+ (?: p \s | (?: h | \d+ ) (?: [ \t]+ -?\d+ )+ [ \t]* \n )  # WCNF
"""


def format_of(start: bytes, ending: str) -> str | None:
    """By the start of the text, or else by the file's name: some LP files read as OPB, but are not about 0 and 1."""
    for pattern, name in _STARTS:
        if re.match(pattern, start):
            return name
    if ending in _ENDINGS and not re.match(_OUR_STARTS, start):
        return _ENDINGS[ending]
    return None
