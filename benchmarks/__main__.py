"""python -m benchmarks [NAME ...]"""

import importlib
import os
import sys

SUITES = (
    *("core", "records", "starting", "neighbours", "gravity", "threads"),
    *("ringlet", "sheet", "contacts", "chains", "rings", "swarm", "moons", "dust"),
    *("grid", "moonlets", "sweeps", "observations"),
)


def main(names: list[str]) -> None:
    if unknown := set(names) - set(SUITES):
        sys.exit(f"There is no benchmark {min(unknown)}. Choose from: {', '.join(SUITES)}.")
    os.environ["OMP_NUM_THREADS"] = "1"  # wherever attach is not given a number
    for name in names or SUITES:
        print(f"\n{name}")
        for figure in importlib.import_module(f"benchmarks.{name}").figures():
            print(f"  {figure}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
