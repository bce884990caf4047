"""The ``tranchelab`` command."""

import argparse
import shlex
from collections.abc import Sequence
from importlib.metadata import version

from tranchelab.book.copies import copy_book
from tranchelab.errors import InputError


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command with ``arguments``, or else with the process's own."""
    parser = argparse.ArgumentParser(
        prog="tranchelab", description="An executable book on credit derivatives."
    )
    parser.add_argument("--version", action="version", version=version("tranchelab"))
    summary = "write the book and its data into a folder, overwriting nothing"
    copy = parser.add_subparsers(required=True, metavar="COMMAND").add_parser(
        "copy", help=summary, description=summary
    )
    copy.add_argument("folder", metavar="DIR", help="where to write it")
    copy.add_argument(
        "--without-solutions", action="store_true", help="leave out the exercises' solutions"
    )
    options = parser.parse_args(arguments)
    try:
        written = copy_book(options.folder, solutions=not options.without_solutions)
    except (InputError, OSError) as error:
        parser.exit(1, f"tranchelab: {error}\n")
    folder = shlex.quote(options.folder)
    print(f"Wrote {len(written)} files to {folder}.")
    print(f"Build the pages:   jupyter-book build {folder}")
    print(f"Run the notebooks: jupyter lab {folder}")


if __name__ == "__main__":
    main()
