"""The command `qvar`. Each command imports what it needs, so that `--help` is quick."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from qvar_core.errors import InputError
from qvar_core.version import __version__
from qvar_web.upload.commands import app as data_commands

app = typer.Typer(
    help="What natural disasters do to the whole distribution of economic outcomes.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.add_typer(data_commands, name="data")
_ADMINISTRATION = "For administrators"


def _show_version(is_asked: bool) -> None:
    if is_asked:
        print(__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="0.0.0.0 opens it to other machines.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8050,
) -> None:
    """Serve the dashboard."""
    from qvar_web.serve import serve as serve_dashboard

    serve_dashboard(host, port)


@app.command()
def run(
    analysis: Annotated[str, typer.Argument(help="An analysis's name, or a dashboard link.")],
    keys: Annotated[
        list[str] | None, typer.Argument(metavar="[KEY=VALUE]...", help="See `qvar list`.")
    ] = None,
    table: Annotated[str | None, typer.Option(help="The table to print; else the first.")] = None,
    out: Annotated[
        Path | None, typer.Option(help="A folder or FILE.xlsx for every table, with provenance.")
    ] = None,
) -> None:
    """Run an analysis here, and print one table as CSV."""
    from qvar_web.terminal import run_analysis

    run_analysis(analysis, keys or [], table, out)


@app.command("list")
def list_analyses(
    analysis: Annotated[str | None, typer.Argument(help="Only this one, with more detail.")] = None,
) -> None:
    """List the analyses, their keys and their tables."""
    from qvar_web.terminal import print_analyses

    print_analyses(analysis)


@app.command()
def report(
    url: Annotated[str, typer.Argument(help="A dashboard link. Its host is not contacted.")],
    out: Annotated[Path, typer.Option(help="The HTML file to write.")],
) -> None:
    """Write a briefing that stands alone."""
    from qvar_web.terminal import write_report

    write_report(url, out)


@app.command(rich_help_panel=_ADMINISTRATION)
def prepare() -> None:
    """Compile the kernels and compute the default pages, ahead of serving."""
    from qvar_web.prepare import prepare as prepare_server

    prepare_server()


@app.command(rich_help_panel=_ADMINISTRATION)
def worker() -> None:
    """Run jobs for the web servers that share QVAR_REDIS and the state folder."""
    from qvar_web.jobs.worker import work

    work()


def main(arguments: list[str] | None = None) -> None:
    try:
        app(arguments, prog_name="qvar")
    except InputError as error:
        print(f"qvar: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        sys.exit("qvar: This run needs more memory than is free. Ask for a smaller one.")
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain as it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
