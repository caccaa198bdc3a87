"""The command line, for `python -m maxcst`."""

from .cli.main import main

if __name__ == "__main__":
    main()
