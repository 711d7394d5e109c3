"""What certificates cost: CPU seconds of whole processes, for the solve without one, with one, and for the check.

python -m tools.bench_certificates SECONDS PATH...     a PATH that ends in .txt lists instances, relative to itself
"""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

PROVED = (20, 30)  # exit codes
CERTIFIED_TIME, CHECKING_TIME = 1.5, 10  # times the limit of the plain solve


def timed(*arguments: object) -> tuple[subprocess.CompletedProcess[str], float]:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run = subprocess.run([sys.executable, "-m", "wpm2", *map(str, arguments)], capture_output=True, text=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return run, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def instances(paths: list[str]) -> list[Path]:
    found = []
    for path in map(Path, paths):
        found += [path.parent / line for line in path.read_text().split()] if path.suffix == ".txt" else [path]
    return found


def main(seconds: float, paths: list[str]) -> None:
    proved, slowdowns, checks = 0, [], []
    print("  plain  certified  check      MB")
    with tempfile.TemporaryDirectory() as folder:
        output, certificate = Path(folder, "output"), Path(folder, "certificate")
        for path in instances(paths):
            plain, plain_time = timed(path, "-q", "--jobs", 1, "--time-limit", seconds)
            if plain.returncode not in PROVED:
                continue
            proved += 1
            run, solving = timed(path, "-q", "--certificate", certificate, "--time-limit", CERTIFIED_TIME * seconds)
            output.write_text(run.stdout)
            limit = CHECKING_TIME * seconds
            check, checking = timed("verify", path, output, "--certificate", certificate, "--time-limit", limit)
            if check.returncode or run.returncode not in PROVED:
                verdict = check.stderr.strip() if check.returncode else "only a bound"
            else:
                verdict = "accepted"
                slowdowns.append(solving / plain_time)
                checks.append(checking / solving)
            size = certificate.stat().st_size / 1e6 if certificate.exists() else 0
            certificate.unlink(missing_ok=True)
            print(f"{plain_time:7.2f}{solving:9.2f}{checking:9.2f}{size:8.1f}  {path.name}: {verdict}", flush=True)
    print(f"accepted: {len(checks)} of the {proved} that the default proves")
    if checks:
        print(f"certified / plain: median {median(slowdowns):.2f}, most {max(slowdowns):.2f}")
        print(f"check / certified: median {median(checks):.2f}, most {max(checks):.2f}")


if __name__ == "__main__":
    main(float(sys.argv[1]), sys.argv[2:])
