"""Time and memory at millions of clauses: reading beside PySAT, and solving beside RC2."""

import argparse
import os
import subprocess
import sys
import tempfile
from random import Random
from time import perf_counter

PYSAT = "import sys; from pysat.formula import WCNF; f = WCNF(from_file=sys.argv[1])"
RC2 = "from pysat.examples.rc2 import RC2Stratified as R; r = R(f); r.compute(); print('o', r.cost)"
COMMANDS = {
    "wpm2.read": ["-c", "import sys, wpm2; wpm2.read(sys.argv[1])"],
    "PySAT's WCNF": ["-c", PYSAT],
    "wpm2": ["-m", "wpm2", "--jobs", "1", "-q", "--model-format", "none"],
    "RC2": ["-c", f"{PYSAT}; {RC2}"],
}


def write_easy(path: str, clauses: int, cores: int) -> None:
    """A tenth of the clauses are soft units. The others hold if the units do, but for some small cores."""
    rng, softs = Random(1), clauses // 10
    with open(path, "w") as out:
        for index in range(clauses - softs - cores):
            near = index * softs // (clauses - softs)
            a, b, c = (1 + (near + step) % softs for step in (0, rng.randint(1, 25), rng.randint(26, 50)))
            out.write(f"h {a} {b} {rng.choice((c, -c))} 0\n")
        for _ in range(cores):
            out.write("h {} {} {} 0\n".format(*(-v for v in rng.sample(range(1, softs + 1), 3))))
        out.writelines(f"{rng.randint(1, 3)} {variable} 0\n" for variable in range(1, softs + 1))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clauses", type=int, nargs="+")
    parser.add_argument("--cores", type=int, default=20)
    parser.add_argument("--only", choices=COMMANDS, action="append")
    flags = parser.parse_args()
    for clauses in flags.clauses:
        with tempfile.NamedTemporaryFile(suffix=".wcnf") as file:
            write_easy(file.name, clauses, flags.cores)
            for name in flags.only or COMMANDS:
                start = perf_counter()
                limited = ["sh", "-c", 'ulimit -t 200; ulimit -v 4194304; exec "$@"', "-", sys.executable]
                with subprocess.Popen(
                    [*limited, *COMMANDS[name], file.name], stdout=subprocess.PIPE, text=True
                ) as child:
                    answer = " ".join(child.stdout.read().split())
                    _, child.returncode, usage = os.wait4(child.pid, 0)
                print(
                    f"{clauses:>9} {name:13} {perf_counter() - start:6.2f} s {usage.ru_maxrss >> 10:5} MB  {answer}",
                    flush=True,
                )
