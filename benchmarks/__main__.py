"""Prints the hardware, then every benchmark or those named, as Markdown."""

import argparse
import os
import pkgutil
import platform
import subprocess
import sys
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import psutil

import benchmarks
from benchmarks.measure import print_table
from qvar_core.parallel import thread_count

_FOLDER = Path(benchmarks.__file__).parent


def main() -> int:
    found = _benchmarks()
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(found))
    names = parser.parse_args().names
    if unknown := [name for name in names if name not in found]:
        parser.error(f"there is no {', '.join(unknown)}; choose from {', '.join(found)}")
    _print_hardware()
    failed = []
    for name in names or found:
        print(f"## {name}\n", flush=True)
        if not names and getattr(import_module(f"benchmarks.{name}"), "ON_REQUEST", False):
            print(f"This one is long, and runs only when named: `python -m benchmarks {name}`.\n")
        # A process each, so that none inherits another's memory, caches or threads.
        elif subprocess.call([sys.executable, "-m", f"benchmarks.{name}"], cwd=_FOLDER.parent):
            failed.append(name)
    if failed:
        print(f"These benchmarks failed: {', '.join(failed)}.", file=sys.stderr)
    return 1 if failed else 0


def _benchmarks() -> list[str]:
    """The modules that have a `main`. The others are their tools."""
    names = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]
    return [
        name
        for name in names
        if not name.startswith("_") and "\ndef main(" in (_FOLDER / f"{name}.py").read_text("utf-8")
    ]


def _print_hardware() -> None:
    from llvmlite.binding import get_host_cpu_name

    listing, processor = Path("/proc/cpuinfo"), platform.processor()
    for line in listing.read_text().splitlines() if listing.exists() else []:
        if line.startswith("model name"):
            processor = line.partition(":")[2].strip()
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", "pandas"))
    rows = [
        ("processor", f"{processor} ({platform.machine()}, {get_host_cpu_name()})"),
        ("cores", f"{thread_count()} of {os.cpu_count()}"),
        ("memory", f"{psutil.virtual_memory().total / 2**30:.0f} GB"),
        ("load average at the start", f"{psutil.getloadavg()[0]:.1f}"),
        ("software", f"{platform.system()}, Python {platform.python_version()}, {libraries}"),
    ]
    print_table("Hardware", ("item", "value"), rows)


if __name__ == "__main__":
    sys.exit(main())
