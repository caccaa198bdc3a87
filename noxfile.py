"""Project tasks. `nox` alone runs lint, typecheck and tests."""

import nox

nox.needs_version = ">=2025.2.9"
nox.options.sessions = ["lint", "typecheck", "tests"]
PROJECT = nox.project.load_toml("pyproject.toml")


def group(name: str) -> tuple[str, ...]:
    return nox.project.dependency_groups(PROJECT, name)


@nox.session
def tests(session: nox.Session) -> None:
    """Run the tests. For another Python: nox -s tests --force-python 3.14"""
    session.install("-e", ".[all]", *group("tests"))
    session.run("pytest", "--numprocesses=2", *session.posargs)


@nox.session
def lint(session: nox.Session) -> None:
    """Check style without changing any file."""
    session.install(*group("lint"))
    session.run("ruff", "check", ".")
    session.run("ruff", "format", "--check", ".")


@nox.session
def typecheck(session: nox.Session) -> None:
    """Check the package's types."""
    session.install(*PROJECT["project"]["dependencies"], *group("typecheck"))
    session.run("mypy", "--strict", "maxcst")


@nox.session
def fuzz(session: nox.Session) -> None:
    """Fuzz against the exhaustive oracle: nox -s fuzz -- --seconds 1200"""
    session.install("-e", ".[graphviz,orchard,sat,tskit]", *group("fuzz"))
    session.run("python", "-m", "fuzz", *session.posargs)


@nox.session
def bench(session: nox.Session) -> None:
    """Time maxcst against its peers. Run nothing else meanwhile. Options: nox -s bench -- --largest"""
    session.install(".", *group("bench"))  # Not editable: start-up is timed with compiled bytecode.
    rounds = ("--benchmark-max-time=0.3", "--benchmark-min-rounds=3")
    columns = "--benchmark-columns=min,median,max,rounds"
    patience = "--override-ini=faulthandler_timeout=900"  # The libraries take minutes over a deep band.
    session.run("pytest", "benchmarks", "-q", *rounds, columns, patience, *session.posargs)
