"""New processes, for whole commands and for what only a fresh Python can show."""

import subprocess
import sys
from contextlib import contextmanager

MAXCST = (sys.executable, "-P", "-m", "maxcst")
_PRELUDE = """
import re, sys, numpy, maxcst
def pause(answer="ready"): print(answer, flush=True); sys.stdin.readline()
def memory(field): return 1024 * int(re.search(field + r":\\s+(\\d+)", open("/proc/self/status").read())[1])
"""


def output(command, check=True, **options):
    return subprocess.run(command, check=check, capture_output=True, text=True, **options).stdout


@contextmanager
def paused_python(code, *arguments, **options):
    """Run `code` up to its first `pause()`, so that its start-up is not timed."""
    command = [sys.executable, "-P", "-c", _PRELUDE + code, *arguments]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            assert process.stdout.readline() == "ready\n"
            yield process
        finally:
            process.kill()


def resume(process):
    """Run on to the next `pause(answer)`, and return that number."""
    print(file=process.stdin, flush=True)
    return float(process.stdout.readline())
