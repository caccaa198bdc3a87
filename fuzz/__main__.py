"""`python -m fuzz --seconds N`: all the fuzzers, in two lanes of about N seconds each."""

import argparse
import faulthandler
import os
import random
import re
import subprocess
import sys
import tempfile
import time
import traceback
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from itertools import count
from pathlib import Path

from . import garbage, properties, stacks, sweep
from .parsers import LEAST_EDGES, SEEDS

HANG_SECONDS = 600  # Longer than Hypothesis spends on shrinking.
# On Linux a program starts with its parent's peak memory as its own, and libFuzzer's limit is on that peak.
# So a small process stands between the fuzzer and its caller.
FROM_A_SMALL_PARENT = [sys.executable, "-c", "import subprocess, sys; sys.exit(subprocess.call(sys.argv[1:]))"]


def fuzz_networks(seconds, seed, largest):
    """The sweep gets up to half of the time, unless 7 vertices are asked for; random cases get the rest."""
    start, tally = time.monotonic(), Counter()
    for size in range(1, largest + 1):
        done = 0
        for done, case in enumerate(sweep.all_networks(size), 1):
            faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
            sweep.check(case)
            if largest < 7 and time.monotonic() > start + seconds / 2:
                print(f"sweep of {size} vertices: out of time after {done:,} networks")
                break
        else:
            print(f"sweep of {size} vertices: all {done:,} networks", flush=True)
            continue
        break
    for batch in count(seed):
        for name in properties.PROPERTIES:
            faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
            properties.run_batch(name, batch, tally)
        if time.monotonic() > start + seconds:
            break
    faulthandler.cancel_dump_traceback_later()
    print("cases:", ", ".join(f"{name} {tally[name]:,}" for name in properties.PROPERTIES))
    shares = properties.shares(tally)
    print("mix:", ", ".join(f"{kind} {share:.0%}" for kind, share in shares.items()))
    is_rich = all(shares[kind] >= least for kind, least in properties.LEAST_SHARES.items())
    if not is_rich:
        print(f"the mix is too easy; wanted at least {properties.LEAST_SHARES}")
    return is_rich


def fuzz_stacks(seconds, seed):
    """Cases are numbered on from the seed, so the pairs of options come in turn."""
    start, tally = time.monotonic(), Counter()
    while time.monotonic() < start + seconds:
        faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
        stacks.stacks(seed + tally["cases"], None, tally)
        tally["cases"] += 1
    faulthandler.cancel_dump_traceback_later()
    pairs = f"{min(tally['cases'], len(stacks.PAIRS)):,} of the {len(stacks.PAIRS):,} pairs of options"
    print(f"cases: {tally['cases']:,}, with {pairs}, and {tally['in a stack']:,} networks in stacks")
    return tally["in a stack"] > 0


def report(*words):
    """The second lane prints with this, as the first swaps `sys.stdout` while it captures a command's output."""
    print(*words, file=sys.__stdout__, flush=True)


def in_own_process(only, seconds, seed, has_bounds_checks):
    options = [f"--only={only}", "--sweep=4", f"--seconds={seconds}", f"--seed={seed}"]
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1"} if has_bounds_checks else None
    done = subprocess.run([sys.executable, "-m", "fuzz", *options], env=environment, capture_output=True, text=True)
    outcome = done.stdout + done.stderr if done.returncode else re.findall("cases: .*", done.stdout)[0]
    report(f"{only}{' with bounds checks' * has_bounds_checks}:", outcome)
    return done.returncode == 0


def fuzz_parsers(seconds, seed):
    if not find_spec("atheris"):
        report("parsers: not fuzzed, as atheris is not installed on this platform")
        return True
    with tempfile.TemporaryDirectory() as folder:
        corpus = Path(folder, "corpus")
        corpus.mkdir()
        options = [f"-max_total_time={max(1, round(seconds))}", f"-seed={seed}", "-timeout=10", "-max_len=8192"]
        options.append(f"-artifact_prefix={folder}/")
        command = [*FROM_A_SMALL_PARENT, sys.executable, "-m", "fuzz.parsers", *options, corpus, SEEDS]
        done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace")
        report("parsers:", done.stdout[-3000:] if done.returncode else done.stdout.splitlines()[-1])
        for failure in Path(folder).glob("*-*"):
            report(f"fuzz.parsers.check({failure.read_bytes()!r})")
    edges = max(map(int, re.findall(r" cov: (\d+)", done.stdout)), default=0)
    is_guided = edges >= LEAST_EDGES
    report(f"parsers: {edges:,} edges covered" + ("" if is_guided else ", so atheris cannot be seeing the readers"))
    return done.returncode == 0 and is_guided


def main():
    parser = argparse.ArgumentParser(prog="nox -s fuzz --", description=__doc__)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--seed", type=int, default=random.randrange(1, 2**30))
    parser.add_argument("--sweep", type=int, default=6, choices=range(8), help="most vertices; 7 takes many minutes")
    parser.add_argument("--only", choices=["networks", "stacks", "parsers"])
    options = parser.parse_args()
    seconds, seed = options.seconds, options.seed
    print(f"seed {seed}", flush=True)
    if os.environ.get("NUMBA_BOUNDSCHECK") == "1":
        garbage.fill_empty_arrays()
    if options.only == "stacks":
        return fuzz_stacks(seconds, seed)
    if options.only == "parsers":
        return fuzz_parsers(seconds, seed)
    if options.only == "networks":
        return fuzz_networks(seconds, seed, options.sweep)
    with ThreadPoolExecutor(1) as lane:
        others = [
            lane.submit(fuzz_parsers, seconds * 0.3, seed),
            lane.submit(in_own_process, "stacks", seconds * 0.35, seed, has_bounds_checks=False),
            lane.submit(in_own_process, "stacks", seconds * 0.15, seed + 10**6, has_bounds_checks=True),
            lane.submit(in_own_process, "networks", seconds * 0.15, seed + 10**6, has_bounds_checks=True),
        ]
        try:
            has_passed = fuzz_networks(seconds, seed, options.sweep)
        except Exception:  # Shown now, as the other lane may run on for long.
            faulthandler.cancel_dump_traceback_later()
            traceback.print_exc()
            has_passed = False
        return all([has_passed, *(other.result() for other in others)])


if __name__ == "__main__":
    sys.exit(not main())
