"""The ``ringplug`` command: a thin layer over the Python API."""

import argparse
import atexit
import gc
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from ringplug.catalogue.registry import installed, installed_commands
from ringplug.cli import catalogue, papers, runs, scaffold, sweeps, views, warming
from ringplug.declare.errors import RingplugError
from ringplug.views.particles import PLANES
from ringplug.views.plot import VIEWS

BAD_INPUT = 2
RUN_FAILED = 1
INTERRUPTED = 130
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise RingplugError(f"{message}. See '{self.prog} --help'.")


def _parser(first_word: str = "") -> argparse.ArgumentParser:
    parser = _Parser(prog="ringplug", description="Ring and planetesimal physics for REBOUND.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, action: Any, description: str) -> argparse.ArgumentParser:
        subparser = commands.add_parser(name, help=description, description=description)
        subparser.set_defaults(action=action)
        return subparser

    command("list", catalogue.list_all, "list the installed plugins and scenarios")
    show = command("show", catalogue.show, "show the parameters, equations and references of one")
    show.add_argument("name")

    run = command("run", runs.run, "run a scenario")
    run.add_argument("scenario")
    run.add_argument("settings", nargs="*", metavar="key=value", help="see 'ringplug show'")
    run.add_argument(
        "--output",
        type=Path,
        metavar="DIR",
        help="a new folder for results, checkpoints and figures (default: one under runs/, or "
        "none with --json)",
    )
    run.add_argument(
        "--particles", action="store_true", help="record their positions too, for a movie"
    )
    run.add_argument(
        "--records-per-snapshot", type=int, metavar="N", help="thin particles.bin; default: 1"
    )
    resume = command("resume", runs.resume, "finish or extend a stored run")
    resume.add_argument("folder", type=Path, metavar="DIR")
    resume.add_argument(
        "--until", metavar="TIME", help="a later time to end at, with or without a unit"
    )
    sweep = command("sweep", sweeps.sweep, "run a scenario for many cases, and gather one table")
    sweep.add_argument("scenario")
    sweep.add_argument(
        "settings", nargs="*", metavar="key=a,b,c", help="or key=log:FIRST:LAST:COUNT, or lin:..."
    )
    sweep.add_argument(
        "--table", type=Path, metavar="FILE", help="CSV or .xlsx, with a case in each row"
    )
    sweep.add_argument("--encoding", metavar="NAME", help="of the table, such as cp1250")
    sweep.add_argument(
        "--output", type=Path, metavar="DIR", required=True, help="new, or of this sweep so far"
    )
    sweep.add_argument(
        "--keep-runs", action="store_true", help="store each case as a run, with checkpoints"
    )
    reproduce = command("reproduce", papers.reproduce, "draw a paper's figures and tables again")
    reproduce.add_argument("paper", nargs="?", help="leave it out to list the papers")
    reproduce.add_argument(
        "figures", nargs="*", metavar="FIGURE", help="such as 15, 2.7 or table-1; default: all"
    )
    reproduce.add_argument("--quick", action="store_true", help="a small version, in minutes")
    reproduce.add_argument(
        "--list", action="store_true", dest="only_list", help="list the figures, and run nothing"
    )
    reproduce.add_argument(
        "--output", type=Path, metavar="DIR", help="new, or of this paper (default: under runs/)"
    )
    for each in (sweep, reproduce):
        place = each.add_mutually_exclusive_group()
        place.add_argument(
            "--workers", type=int, metavar="N", help="default: one for each processor"
        )
        place.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster")
    for each in (run, resume):
        each.add_argument(
            "--threads", type=int, metavar="N", help="default: one for each core; no result changes"
        )
    for each in (run, resume, sweep, reproduce):
        each.add_argument("--json", action="store_true", help="print the summary as JSON")

    plot = command("plot", views.plot, "draw a stored run, even while it runs")
    plot.add_argument("folder", type=Path, metavar="DIR")
    plot.add_argument("variables", nargs="*", metavar="NAME", help="default: the chief ones")
    plot.add_argument(
        "--view", choices=VIEWS, help="of the particles; default: one that suits them"
    )
    movie = command("movie", views.movie, "make a GIF or an MP4 of a stored run")
    movie.add_argument("folder", type=Path, metavar="DIR")
    movie.add_argument(
        "--variable", metavar="NAME", help="a field to colour by, a profile or a map"
    )
    movie.add_argument("--frames", type=int, default=200, metavar="N", help="at most; default: 200")
    for each in (plot, movie):
        each.add_argument("--output", type=Path, metavar="FILE", help="new (default: one in DIR)")
        each.add_argument(
            "--plane", default="xy", choices=PLANES, help="in which particles are shown"
        )
        each.add_argument("--body", type=int, metavar="ID", help="keep this particle in the middle")
        each.add_argument(
            "--elevation", type=float, metavar="DEG", help="of the eye, in place of a plane"
        )
        each.add_argument("--azimuth", type=float, default=-90.0, metavar="DEG", help="from x")
        each.add_argument("--width", help="of the view, with a unit or in the run's")
        each.add_argument(
            "--pole",
            type=float,
            nargs=3,
            default=(0, 0, 1),
            metavar=("X", "Y", "Z"),
            help="of the equator that is to be the plane xy",
        )

    warm = command("warm", warming.warm, "compile kernels into the cache ahead of time")
    warm.add_argument(
        "words", nargs="*", metavar="NAME [key=value ...]", help="default: every scenario"
    )
    new = command("new-plugin", scaffold.new_plugin, "write a package to start a plugin from")
    new.add_argument("name")
    if first_word not in commands.choices:  # to ask the packages is to import them all
        for offered in installed_commands():
            if offered.name not in commands.choices:
                offered.add_arguments(command(offered.name, offered.action, offered.help))
    return parser


def _arguments(argv: Sequence[str] | None) -> dict[str, Any]:
    parser = _parser(next(iter(sys.argv[1:] if argv is None else argv), ""))
    known, rest = parser.parse_known_args(argv)
    # argparse would not take settings that come after an option.
    words = getattr(known, "settings", getattr(known, "figures", None))
    if words is not None and not any(each.startswith("-") for each in rest):
        words += rest
    elif rest:
        parser.error(f"unknown argument {rest[0]}")
    return vars(known)


def _tell(kind: str, message: object) -> None:
    print(f"ringplug: {kind}: {message}", file=sys.stderr)


def _start_lightly(scenario: str | None) -> None:
    """Imports make many objects that last, and xarray imports Dask wherever that is installed."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    listing = installed().scenarios.get(scenario) if scenario else None
    if listing and listing.distribution == "ringplug":  # ours have no use for it
        sys.modules.setdefault("dask", None)  # type: ignore[arg-type]


def main(argv: Sequence[str] | None = None) -> int:
    status = 0
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: _tell("warning", message)
        try:
            arguments = _arguments(argv)
            if argv is None:  # the process is ours
                _start_lightly(
                    arguments.get("scenario") if arguments["action"] is runs.run else None
                )
            status = arguments.pop("action")(**arguments) or 0
            sys.stdout.flush()
        except RingplugError as error:
            _tell("error", error)
            return BAD_INPUT
        except BrokenPipeError:  # whoever reads our output, such as head, has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except KeyboardInterrupt:
            return INTERRUPTED
        except Exception as error:
            if not (notes := getattr(error, "__notes__", None)):
                raise  # only what stopped a run carries a note, and anything else is our bug
            _tell("error", f"{notes[-1].removesuffix('.')}: {error}")
            return RUN_FAILED
    return status
