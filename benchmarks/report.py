"""The ratios, as Markdown, and the plot."""

from contextlib import suppress
from statistics import geometric_mean

from .families import FAMILIES, HOSTILE, STANDARD
from .peers import UNTUNED, lemon_settings

PLOT_SIZES = (100, 300, 1000, 3000, 10_000, 30_000, 100_000, 1_000_000)

# Title, target, and the (label, size) of the numerator and of the denominator.
RATIOS = [
    ("`eta`, 100,000: times faster than LEMON", ">= 12; rivals 10", ("LEMON", 10**5), ("eta", 10**5)),
    ("Proven answer, 100,000: times faster than LEMON", ">= 4", ("LEMON", 10**5), ("proven answer", 10**5)),
    ("`compiled`, 2,000: times faster than LEMON", "", ("LEMON", 2000), ("compiled", 2000)),
    (
        "`rustworkx`, 2,000: times faster than treespace-metrics",
        ">= 3",
        ("treespace-metrics", 2000),
        ("rustworkx", 2000),
    ),
    ("`eta`, 30,000: times faster than OR-Tools", "", ("OR-Tools", 30_000), ("eta", 30_000)),
    ("`eta`, 30,000: times faster than SciPy", "", ("SciPy", 30_000), ("eta", 30_000)),
    ("`eta`: time at 1,000,000 over time at 100,000", "<= 25; band, dense 50", ("eta", 10**6), ("eta", 10**5)),
    *(
        (f"`{measure}`, 100,000: time over the full answer's", "<= 5", (measure, 10**5), ("full_answer", 10**5))
        for measure in ("is_tree_based", "deviation", "coverage", "zigzag_trails")
    ),
]


def _round(value):
    return f"{value:,.0f}" if value >= 20 else f"{value:.1f}" if value >= 2 else f"{value:.2f}"


def lines(figures):
    """Whatever can be said of the benchmarks that ran."""

    def ratio(subject, above, below):
        return figures[above[0], subject, above[1]] / figures[below[0], subject, below[1]]

    def cell(family, above, below):
        with suppress(KeyError):
            return _round(ratio(family, above, below))
        return "-"

    def plain(subject, above, below):
        return _round(ratio(subject, (above, 0), (below, 0)))

    yield f"| Vertices and measure | Target | {' | '.join(FAMILIES)} |"
    yield "|---" * (len(FAMILIES) + 2) + "|"
    for title, target, above, below in RATIOS:
        yield f"| {title} | {target} | {' | '.join(cell(family, above, below) for family in FAMILIES)} |"
    for label in ("eta", "rustworkx"):
        size = 100_000 if label == "eta" else 2000
        times = (_round(1000 * figures.get((label, family, size), float("nan"))) for family in FAMILIES)
        yield f"| `{label}`, {size:,}: milliseconds | | {' | '.join(times)} |"
    yield ""

    def paired(subject, is_inverse=False):
        return _round(figures["ratio", subject, 0] ** (-1 if is_inverse else 1))

    def against_lemon(subjects, size):
        return ", ".join(f"{each} {_round(ratio(each, ('LEMON', size), ('eta', size)))}" for each in subjects)

    def reading(name, is_inverse=False):
        return f"{paired(f'{name} arcs_read', is_inverse)} ({paired(f'{name} arcs_read_in_full', is_inverse)} in full)"

    real = [subject for label, subject, size in figures if (label, size) == ("eta", "real")]
    read = [subject for label, subject, size in figures if (label, size) == ("read", 10**6)]
    singles = {
        "Geometric mean of the first row's first seven | >= 25": lambda: _round(
            geometric_mean(ratio(family, *RATIOS[0][2:]) for family in STANDARD)
        ),
        "`eta` of hostile shapes, 100,000: times faster than LEMON | grid >= 10": lambda: against_lemon(HOSTILE, 10**5),
        "`eta` of real networks: times faster than LEMON | >= 10": lambda: against_lemon(real, "real"),
        "`read` of a table of integers: time over `numpy.loadtxt` | <= 4": lambda: paired("integers.txt arcs_read"),
        "`read` of a named CSV with lengths: time over pyarrow's | <= 1.2": lambda: reading("named.csv"),
        "`read` of a tree's Newick: times faster than TreeSwift | >= 15": lambda: reading("tree.nwk", True),
        "`read` of a tree sequence: time over `tskit.load` | <= 4": lambda: (
            f"{paired('sequence.trees arcs_read')} ({figures['edges', 'sequence.trees', 0]:,} edges)"
        ),
        "`read`: time at 1,000,000 over time at 100,000 | <= 15": lambda: ", ".join(
            f"{name} {_round(ratio(name, ('read', 10**6), ('read', 10**5)))}" for name in read
        ),
        "`read` of a network's Newick: seconds | ": lambda: _round(figures["read", "network.nwk", 10**6]),
        "`to_text` of a tree: times faster than TreeSwift | >= 2": lambda: paired("writing"),
        "`solve --summary` of 1,200 influenza networks: times faster than commit eb2273b | >= 7": lambda: paired("log"),
        "From a Newick file to a verified answer: peak bytes added an arc | <= 150": lambda: _round(
            figures["bytes an arc", "Newick", 0]
        ),
        "`eta_windows` of 50 windows: time over tskit's `keep_intervals` alone | <= 1": lambda: paired("windows"),
        "`classify`, 1,000: times faster than PhyloX's same tests | >= 10": lambda: ", ".join(
            f"{shape} {paired(f'classify {shape}')}" for shape in ("binary", "sparse", "tree-child")
        ),
        "`classify`: time at 100,000 over time at 10,000 | <= 20": lambda: ", ".join(
            f"{subject.split()[-1]} {_round(ratio(subject, (label, size), (label, 10**4)))}"
            for label, subject, size in figures
            if (label, size) == ("classify", 10**5)
        ),
        "`maxcst solve` of a small file: time over importing numpy and rustworkx | <= 2": lambda: paired("start-up"),
        "Reading and solving small files: times faster than PhyloX with treespace-metrics | >= 5": lambda: paired(
            "reading"
        ),
        "Two large networks: times faster in two threads than in one | ": lambda: plain(
            "two networks", "in turn", "threads"
        ),
        "The same in two processes | ": lambda: plain("two networks", "in turn", "processes"),
        "20,000 small networks: times faster with `--jobs 2` | ": lambda: plain("batch", "one job", "two jobs"),
        "The same with two commands that each take half | ": lambda: plain("batch", "one job", "two commands"),
        "Small networks a second, with one job | ": lambda: _round(20_000 / figures["one job", "batch", 0]),
        "Peak memory for 100,000 networks over that for 10,000 | about 1": lambda: plain(
            "batch memory", 100_000, 10_000
        ),
        "`eta`, 10,000,000: bytes added an arc | <= 120": lambda: _round(figures["bytes an arc", "ten million", 0]),
        "`eta`, 10,000,000: seconds | ": lambda: _round(figures["seconds", "ten million", 0]),
        "Seconds to answer Ctrl-C | ": lambda: _round(figures["Ctrl-C", "band", 0]),
        "Seconds for `rustworkx` on the slowest family, at 5,000 and at 10,000 arcs | ": lambda: ", ".join(
            _round(max(figures["rustworkx", family, f"threshold x {times}"] for family in FAMILIES)) for times in (1, 2)
        ),
        "Seconds to compile the engine, once | ": lambda: _round(figures["compiling", "kernels", 0]),
        "Seconds to import numba and load the engine | ": lambda: _round(figures["loading", "kernels", 0]),
    }
    yield "| What is measured | Target | Result |"
    yield "|---|---|---|"
    for title, value in singles.items():
        with suppress(KeyError):
            if text := value():
                yield f"| {title} | {text} |"
    if UNTUNED in lemon_settings():
        yield "g++ or liblemon-dev is absent, so LEMON here is pylmcf's default setting, which is 2 to 5 times slower."


def plot(figures, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.subplots()
    styles = {
        "treespace-metrics": ("#999999", "x"),
        "OR-Tools": ("#CC79A7", "v"),
        "SciPy": ("#009E73", "^"),
        "LEMON": ("#E69F00", "D"),
        "rustworkx": ("#56B4E9", "s"),
        "compiled": ("#0072B2", "o"),
    }
    for solver, (colour, marker) in styles.items():
        sizes = [size for size in PLOT_SIZES if (solver, "ret50", size) in figures]
        label = f"maxcst, {solver}" if solver in ("rustworkx", "compiled") else solver
        axes.loglog(sizes, [figures[solver, "ret50", size] for size in sizes], color=colour, marker=marker, label=label)
    axes.set(xlabel="vertices (ret50)", ylabel="seconds from arcs to eta")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)
