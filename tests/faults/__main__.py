"""Runs the fault simulation for many seeds, on every core."""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from tests.faults.trial import Trial
from tests.faults.virtual import Broken


def attempt(seed):
    try:
        trial = Trial(seed).run()
    except Broken as broken:
        return str(broken), Counter(), []
    return None, trial.dice.struck, trial.outcomes()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="scripts/faults", description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=1000, help="how many seeds")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    broken, faults, outcomes = 0, Counter(), Counter()
    with ProcessPoolExecutor() as pool:
        for failure, struck, ends in pool.map(
            attempt, range(options.first, options.first + options.count), chunksize=20
        ):
            if failure:
                broken += 1
                print(failure, flush=True)
            faults += struck
            outcomes.update(ends)
    for title, counts in (("Faults", faults), ("Batches", outcomes)):
        print(f"{title}: {', '.join(f'{count} {name}' for name, count in counts.most_common())}")
    print(f"{options.count} seeds, {broken} with a broken invariant")
    sys.exit(1 if broken else 0)
