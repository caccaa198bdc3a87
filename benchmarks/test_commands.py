"""Whole commands from the start of Python, and the library on the same files of many small networks.

To time one command against another, add a line to `RACES`. A command runs in a folder of its own, which holds what
its entry in `INPUTS` wrote: a file called `networks`, and any others.
"""

import os
import re
import shlex
from functools import cache, partial

import msprime
import pytest
import treeswift

import maxcst
from maxcst import generate

from .processes import MAXCST, output, paused_python, resume
from .ratios import Row
from .workloads import WORKLOADS, write

SIDES = ("now", "release")
FEW = (50, 100, 200, 340)  # Somewhere among these, a file begins to be read in stacks.


def write_bootstraps(path):
    write("bootstrap", path)
    path.with_name("taxa").write_text("".join(f"Species_{number:02}\n" for number in range(1, 11)))
    _write_first_few(path)


def write_tiny(path):
    path.write_text("".join(maxcst.to_text(generate.binary(5, 2, seed)) for seed in range(1000)) * 20)
    _write_first_few(path)


def write_bare(path):
    """With no lengths, many arcs fit in few bytes."""
    path.write_text("".join(maxcst.to_text(generate.binary(50, 40, seed)) for seed in range(max(FEW))))
    _write_first_few(path)


def write_without_outgroup(path):
    """Every leaf lies below a reticulation, so the range of eta takes a solve for each place of the root."""
    tree = generate.binary(500, 0).tolist()
    leaves = sorted({child for _, child in tree} - {parent for parent, _ in tree})
    hybrids = [(leaf, f"h{place // 2}") for place, leaf in enumerate(leaves)]
    maxcst.write([*tree, *hybrids, *((f"h{place}", f"t{place}") for place in range(250))], path, format="newick")


def write_genome(path):
    """Some 14,000 local trees, of 78 arcs each."""
    history = {"sequence_length": 1e7, "recombination_rate": 1e-8, "population_size": 1e4, "random_seed": 1}
    msprime.sim_ancestry(20, **history).dump(path)


def write_with_folder(path):
    """The networks of `simulated`, and the same again with one in each file."""
    write("simulated", path)
    (folder := path.with_name("folder")).mkdir()
    for number, line in enumerate(path.read_text().splitlines(keepends=True)):
        (folder / f"run{number}.nwk").write_text(line)


def _write_first_few(path):
    lines = path.read_text().splitlines(keepends=True)
    for count in FEW:
        path.with_name(str(count)).write_text("".join(lines[:count]))


# Each function is given the path of `networks`.
INPUTS = {name: partial(write, name) for name in WORKLOADS} | {"bootstrap": write_bootstraps, "tiny": write_tiny}
INPUTS |= {"bare": write_bare, "no_outgroup": write_without_outgroup, "genome": write_genome}
INPUTS |= {"simulated": write_with_folder}

# These are timed on every workload.
COMMANDS = (
    "solve networks --summary",
    "solve networks",
    "classify networks",
    "where networks --summary",
    "measures networks",
)

# A command, the command that it is compared with, and the inputs that both run on.
RACES = [
    ("measures networks --jobs 2", "measures networks", WORKLOADS),
    *(
        (command, "solve networks", ["bootstrap"])
        for command in (
            "solve networks --outgroup Species_01",
            "solve networks --taxa @taxa",
            "solve networks --likeliest",
            "classify networks --outgroup Species_01",
            "solve networks --tree trees.nwk",
            "convert networks",
            "convert networks --major",
        )
    ),
    ("solve folder", "solve networks", ["simulated"]),
    # The default should take little longer than the compiled engine, however the small solves arrive.
    *((f"solve {count}", f"solve {count} --engine compiled", ["bootstrap", "tiny"]) for count in FEW),
    ("measures networks --rootings", "measures networks --rootings --engine compiled", ["no_outgroup"]),
]

# With `--release`, these are timed against that commit too.
BESIDE_A_RELEASE = {
    "measures networks --rootings": ["no_outgroup"],
    "windows networks --breakpoints trees": ["genome"],
    "solve 340": ["bootstrap", "tiny", "bare"],
    **dict.fromkeys([*COMMANDS, "solve networks --tree trees.nwk"], WORKLOADS),
}


def _id(command):
    return "_".join(re.findall(r"\w+", command.replace(" networks", "")))


def _name(command):
    return f"command[{{}}-{_id(command)}]"


RATIOS = [
    *(Row(f"`maxcst {command}`: seconds", _name(command)) for command in COMMANDS),
    Row("`survey`: networks a second", "survey[{}].networks", "survey[{}]"),
    Row("`survey`: times faster than TreeSwift only reads", "survey_by_treeswift[{}]", "survey[{}]"),
    Row(
        "`tables.classify` of 10,000 bootstraps: time from a list over that from their file",
        "classify_table[list]",
        "classify_table[file]",
    ),
    Row("`parse`, without numba: networks a second", "plain_parser[{}].networks", "plain_parser[{}]"),
    *(Row(f"`maxcst {one}`: time over `maxcst {other}`", _name(one), _name(other)) for one, other, _ in RACES),
    *(
        Row(f"`maxcst {command}`: time over the release", *(f"beside[{{}}-{_id(command)}-{side}]" for side in SIDES))
        for command in BESIDE_A_RELEASE
    ),
]


def _runs():
    """Each command once for each of its inputs, and all the commands of one input together."""
    for name in INPUTS:
        alone = COMMANDS if name in WORKLOADS else ()
        raced = [command for *pair, inputs in RACES if name in inputs for command in pair]
        for command in dict.fromkeys([*alone, *raced]):
            yield pytest.param(name, command, id=f"{name}-{_id(command)}")


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    @cache
    def path_of(name):
        INPUTS[name](path := tmp_path_factory.mktemp(name) / "networks")
        return path

    return path_of


@pytest.mark.parametrize(("name", "command"), list(_runs()))
def test_command(benchmark, written, tmp_path_factory, name, command):
    benchmark.group = f"commands on {name}"
    inputs = list(written(name).parent.iterdir())
    folders = []

    def in_a_new_folder():
        folders.append(folder := tmp_path_factory.mktemp("command"))
        for path in inputs:
            link = folder / path.name
            if path.is_dir():
                link.symlink_to(path)
            else:
                link.hardlink_to(path)
        # In about half of the bootstraps the outgroup lies below a reticulation, which is an error.
        return ([*MAXCST, *shlex.split(command)],), {"cwd": folder, "check": "--outgroup" not in command}

    # The first round fills the cache of compiled code.
    printed = benchmark.pedantic(output, setup=in_a_new_folder, warmup_rounds=1, rounds=3)
    assert printed or len(list(folders[-1].iterdir())) > len(inputs)
    if name in WORKLOADS and command in COMMANDS and "--summary" not in command:
        assert printed.count("\n") > WORKLOADS[name][1]


@pytest.fixture(scope="module")
def release(pytestconfig, tmp_path_factory):
    """A folder that holds the package as it was at the commit."""
    if not (commit := pytestconfig.getoption("--release")):
        pytest.skip("needs --release")
    folder = tmp_path_factory.mktemp("release")
    output(["git", "archive", f"--output={folder / 'package.tar'}", commit, "maxcst"], cwd=pytestconfig.rootpath)
    output(["tar", "xf", "package.tar"], cwd=folder)
    return folder


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize(
    ("name", "command"),
    [
        pytest.param(name, command, id=f"{name}-{_id(command)}")
        for command, inputs in BESIDE_A_RELEASE.items()
        for name in inputs
    ],
)
def test_beside(benchmark, release, written, name, command, side):
    benchmark.group = f"{command} on {name}"
    environment = os.environ | {"PYTHONPATH": str(release)} if side == "release" else None
    run = partial(output, [*MAXCST, *shlex.split(command)], cwd=written(name).parent, env=environment)
    assert benchmark.pedantic(run, warmup_rounds=1, rounds=5)


def newick_in(path):
    with path.open() as lines:
        yield from (line[line.index("(") :].rstrip() for line in lines if "(" in line)


@pytest.mark.filterwarnings("ignore::maxcst.MaxcstWarning")
@pytest.mark.parametrize("name", WORKLOADS)
def test_survey(benchmark, written, name):
    benchmark.group = f"survey of {name}"
    benchmark.extra_info["networks"] = count = WORKLOADS[name][1]
    etas = benchmark.pedantic(maxcst.survey, (written(name),), warmup_rounds=1, rounds=5)["eta"]
    assert len(etas) == count
    assert etas.any()


@pytest.mark.filterwarnings("ignore::maxcst.MaxcstWarning")
@pytest.mark.benchmark(group="a table from a list")
@pytest.mark.parametrize("side", ["list", "file"])
def test_classify_table(benchmark, tmp_path, side):
    """Each round gets networks that were just read, so that none finds the work of an earlier one."""
    write("bootstrap", path := tmp_path / "networks", 10_000)

    def source():
        return (list(maxcst.read_all(path)) if side == "list" else path,), {}

    table = benchmark.pedantic(maxcst.tables.classify, setup=source, warmup_rounds=1, rounds=3)
    assert len(table["level"]) == 10_000


@pytest.mark.parametrize("name", WORKLOADS)
def test_survey_by_treeswift(benchmark, written, name):
    """TreeSwift cannot read probabilities, so it gets the text without them, and in memory."""
    benchmark.group = f"survey of {name}"
    texts = [re.sub(r"::[^,)]+", "", text) for text in newick_in(written(name))]
    assert benchmark.pedantic(lambda: sum(1 for _ in map(treeswift.read_tree_newick, texts))) == WORKLOADS[name][1]


@pytest.mark.parametrize("name", WORKLOADS)
def test_plain_parser(benchmark, tmp_path, name):
    """A new process parses, as numba is loaded in this one."""
    benchmark.extra_info["networks"] = count = 50
    write(name, tmp_path / "workload", count)
    (tmp_path / "sample").write_text("\n".join(newick_in(tmp_path / "workload")))
    code = """
texts = open(sys.argv[1]).read().splitlines()
pause()
while True:
    networks = list(map(maxcst.parse, texts))
    assert "numba" not in sys.modules
    pause(len(networks))"""
    with paused_python(code, tmp_path / "sample") as process:
        assert benchmark(resume, process) == count
