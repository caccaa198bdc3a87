"""Real processes, on this machine and on a Dask cluster on loopback, and every way in which a run can end."""

import errno
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress

import pytest

import maxcst
from maxcst import generate

from ..helpers import COMMAND, EXAMPLE, run, sample

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's signals, terminals and /dev/full")
NETWORKS = 3000
PATIENCE = 60


@contextmanager
def started(command, **options):
    """A process that answers Ctrl-C even under a background job, and is killed with its children."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(list(map(str, command)), start_new_session=True, **options) as process:
        signal.signal(signal.SIGINT, inherited)
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@contextmanager
def dask_cluster(folder):
    """The scheduler's address, its process, and the two workers' processes."""
    from distributed import Client

    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": folder}
    shared = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0", "--scheduler-file=cluster.json"]
    dask = [sys.executable, "-m", "dask"]
    with ExitStack() as stack:
        scheduler = stack.enter_context(started([*dask, "scheduler", "--port=0", *shared], **quiet))
        worker = [*dask, "worker", "--no-nanny", "--nthreads=1", *shared]
        workers = [stack.enter_context(started(worker, **quiet)) for _ in range(2)]
        with Client(scheduler_file=folder / "cluster.json", set_as_default=False, timeout=PATIENCE) as client:
            client.wait_for_workers(2, PATIENCE)
            address = client.scheduler.address
        yield address, scheduler, workers


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with dask_cluster(tmp_path_factory.mktemp("dask")) as (address, _, _):
        yield address


@pytest.fixture(scope="module")
def many(tmp_path_factory):
    path = tmp_path_factory.mktemp("input") / "many.nwk"
    path.write_text(sample(NETWORKS))
    return path


@pytest.fixture(params=["alone", "jobs", "cluster"])
def solve(request):
    where = {"alone": [], "jobs": ["--jobs=2"]}.get(request.param)
    return [
        *COMMAND,
        "solve",
        "--format=tsv",
        *(["--scheduler", request.getfixturevalue("address")] if where is None else where),
    ]


@pytest.fixture
def old_file(tmp_path):
    """An output file that the run must leave as it is, with nothing beside it."""
    path = tmp_path / "trees.nwk"
    path.write_text("(old,tree);")
    yield path
    assert (path.read_text(), list(tmp_path.iterdir())) == ("(old,tree);", [path])


SAID = {signal.SIGINT: "maxcst: error: interrupted\n", signal.SIGTERM: ""}


@pytest.mark.parametrize(("number", "said"), SAID.items())
def test_signals(solve, many, old_file, number, said):
    with started([*solve, *[many] * 100, "--tree", old_file]) as process:
        process.stdout.readline()
        os.killpg(process.pid, number)
        assert process.communicate(timeout=PATIENCE)[1] == said
        assert process.returncode == 128 + number


@pytest.mark.parametrize(("name", "jobs"), [("SIGHUP", 1), ("SIGHUP", 2), ("SIGXCPU", 1), ("SIGUSR1", 2)])
def test_other_signals_leave_no_file_even_if_sent_twice(many, old_file, name, jobs):
    number = getattr(signal, name)
    command = [*COMMAND, "solve", "--format=tsv", f"--jobs={jobs}", *[many] * 100, "--tree", old_file]
    with started(command, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)) as process:
        process.stdout.readline()
        process.send_signal(number)
        os.killpg(process.pid, number)
        assert (process.communicate(timeout=PATIENCE)[1], process.returncode) == ("", 128 + number)


def test_nohup_is_obeyed(many):
    with started(["nohup", *COMMAND, "solve", "--format=tsv", "--jobs=2", many], stdin=subprocess.DEVNULL) as process:
        process.stdout.readline()
        os.killpg(process.pid, signal.SIGHUP)
        assert (len(process.stdout.readlines()), process.wait(PATIENCE)) == (NETWORKS, 0)


@pytest.mark.parametrize(("number", "said"), SAID.items())
def test_signals_inside_highs(number, said):
    code = f"""
import signal, highspy, maxcst.cli.main
run = highspy.Highs.run
def signalled(highs):
    highs.setOptionValue("presolve", "off")
    highs.cbMipInterrupt.subscribe(lambda _event: signal.raise_signal({number}))
    return run(highs)
highspy.Highs.run = signalled
maxcst.cli.main.main()
"""
    with started([sys.executable, "-c", code, "classify", "--distances", "-"], stdin=subprocess.PIPE) as process:
        newick = maxcst.to_text(generate.binary(20, 60, 1))
        assert (process.communicate(newick * 2, PATIENCE), process.returncode) == (("", said), 128 + number)


def test_a_short_write_is_reported_without_buffering(tmp_path):
    limited = ["sh", "-c", 'ulimit -f 1 && exec "$@"', "sh", sys.executable, "-u", "-m", "maxcst"]
    options = {"stdin": subprocess.PIPE}
    with (tmp_path / "out").open("w") as out, started([*limited, "convert", "-"], stdout=out, **options) as process:
        said = process.communicate(f"({'a' * 5000},b);", PATIENCE)[1]
    assert (process.returncode, said) == (
        1,
        f"maxcst: error: the results cannot be written: {os.strerror(errno.EFBIG)}\n",
    )


def test_a_closed_pipe(solve, many, old_file):
    with started([*solve, *[many] * 100, "--tree", old_file]) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.wait(PATIENCE), process.stderr.read()) == (128 + signal.SIGPIPE, "")


def test_a_full_disk_under_the_rows(solve, old_file):
    with open("/dev/full", "w") as full, started([*solve, EXAMPLE, "--tree", old_file], stdout=full) as process:
        said = process.communicate(timeout=PATIENCE)[1]
    assert (process.returncode, said) == (
        1,
        f"maxcst: error: the results cannot be written: {os.strerror(errno.ENOSPC)}\n",
    )


def test_a_full_disk_under_the_trees(solve, many, old_file):
    with started(["sh", "-c", 'ulimit -f 40 && exec "$@"', "sh", *solve, many, "--tree", old_file]) as process:
        said = process.communicate(timeout=PATIENCE)[1]
    assert (process.returncode, said) == (
        1,
        f"maxcst: error: {old_file}: cannot be written: {os.strerror(errno.EFBIG)}\n",
    )


def test_an_unreachable_scheduler(old_file, monkeypatch):
    monkeypatch.setattr("maxcst.batch.executors.CONNECT_SECONDS", 0.5)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        result = run("solve", EXAMPLE, "--tree", old_file, "--scheduler", f"127.0.0.1:{deaf.getsockname()[1]}")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "cannot be reached" in result.stderr


def test_a_killed_worker_loses_no_row_and_a_killed_scheduler_ends_the_run(many, old_file, tmp_path_factory):
    with dask_cluster(tmp_path_factory.mktemp("dask")) as (address, scheduler, workers):
        solve = [*COMMAND, "solve", "--format=tsv", "--scheduler", address]
        with started([*solve, many]) as process:
            first = process.stdout.readline()
            workers[0].kill()
            rows = first + process.stdout.read()
            assert (process.wait(), process.stderr.read()) == (0, "")
        assert rows == run("solve", "--format=tsv", many).stdout
        with started([*solve, *[many] * 100, "--tree", old_file]) as process:
            process.stdout.readline()
            scheduler.kill()
            said = process.communicate(timeout=PATIENCE)[1]
        assert (process.returncode, said) == (
            1,
            f"maxcst: error: the connection to the Dask scheduler at {address} is lost\n",
        )


def test_a_dask_clients_executor(address):
    from distributed import Client

    networks = [generate.band(60, seed // 2) for seed in range(30)]
    with Client(address, set_as_default=False) as client:
        found = [best.arcs for best in maxcst.solve_many(networks, executor=client.get_executor())]
    assert found == [maxcst.solve(network).arcs for network in networks]


def test_progress_shows_on_a_terminal(many):
    import termios

    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    with started([*COMMAND, "solve", "--format=tsv", many], stderr=terminal) as process:
        os.close(terminal)
        process.stdout.readline()
        time.sleep(1.1)  # The full pipe holds the run until it counts as long work.
        assert len(process.stdout.readlines()) == NETWORKS
        assert b" networks [" in os.read(screen, 4096)
    os.close(screen)


def test_progress_shows_while_one_network_is_solved_and_makes_way_for_its_row():
    screen, terminal = os.openpty()
    code = "import maxcst.cli.main, maxcst.batch.questions.solve as rows; eta = rows.etas_in\n"
    code += "rows.etas_in = lambda *given: (input(), eta(*given))[1]; maxcst.cli.main.main()"
    command = [sys.executable, "-c", code, "solve", "--summary", EXAMPLE]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=terminal, stderr=terminal) as process:
        shown = b""
        while b"0 networks [" not in shown:
            shown += os.read(screen, 4096)
        process.communicate(b"\n")
    assert b"%|" in shown
    assert b"\r\x1b[Knetworks " in os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
