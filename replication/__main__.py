"""Prints each paper's numbers, ours beside the published ones.

With no paper named, all of them are recomputed and `docs/replication.md` is rewritten.
"""

import argparse
import pkgutil
import sys
from importlib import import_module
from pathlib import Path

import replication
from replication.row import Row

_ROOT = Path(__file__).parents[1]
_PREAMBLE = """# Replication

This page is the output of `make replicate`. It recomputes each paper's headline numbers with the
product's own code and default seeds, in about 20 minutes on two cores. `python -m replication NAME`
recomputes one part.

Some rows need publishers' or authors' files, which cannot be shipped: `--publishers FOLDER` names
a folder that holds them. """


def main() -> None:
    found = [module.name for module in pkgutil.iter_modules(replication.__path__)]
    names = [name for name in found if not name.startswith("_") and name != "row"]
    parser = argparse.ArgumentParser(prog="python -m replication", description=__doc__)
    parser.add_argument("papers", nargs="*", metavar="NAME", help=", ".join(names))
    parser.add_argument("--publishers", type=Path, default=_ROOT.parent / "shared" / "data")
    asked = parser.parse_args()
    chosen = [name.replace("-", "_") for name in asked.papers]
    if unknown := set(chosen) - set(names):
        parser.error(f"there is no {', '.join(unknown)}; choose from {', '.join(names)}")
    publishers = asked.publishers if asked.publishers.is_dir() else None

    modules = [import_module(f"replication.{name}") for name in chosen or names]
    parts = []
    # The main paper first, and its main part before those whose titles go on.
    modules.sort(key=lambda module: ("Moench" not in module.PAPER, "”:" in module.PAPER))
    for module in modules:
        name = module.__name__.rpartition(".")[2]
        parts.append(_table(module.PAPER, name, module.rows(publishers)))
        print(parts[-1], flush=True)
    if not chosen:
        had = "This run had them." if publishers else "This run did not have them."
        page = _ROOT / "docs" / "replication.md"
        page.write_text("\n".join([f"{_PREAMBLE}{had}\n", *parts]), encoding="utf-8")
        print(f"Wrote {page.relative_to(_ROOT)}", file=sys.stderr)


def _table(paper: str, name: str, rows: list[Row]) -> str:
    lines = [
        f"## `{name}`: {paper}\n",
        "| | ours | published | why they differ |",
        "|---|---|---|---|",
    ]
    last_reason = ""
    for row in rows:
        reason = "As above." if row.reason and row.reason == last_reason else row.reason
        cells = (cell.replace("|", r"\|") for cell in (*row[:3], reason))
        lines.append(f"| {' | '.join(cells)} |")
        last_reason = row.reason
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    main()
