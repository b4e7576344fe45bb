"""``ringplug fit``."""

import argparse
import json as json_format
import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import ringplug
from ringplug import ParameterError
from ringplug_observations.fitting import fit_wave
from ringplug_observations.reading.profiles import read_profile
from ringplug_observations.resonances import Site, planet_named, site_named
from ringplug_planets import Planet


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, help="a PDS label or table, an IDL file or a plain table"
    )
    parser.add_argument("--resonance", metavar="NAME", help='of a moon of Saturn: "Atlas 5:4"')
    parser.add_argument("--m", type=int, help="the number of arms, in place of a name")
    parser.add_argument("--radius", type=float, metavar="KM", help="of the resonance")
    parser.add_argument("--planet", default="Saturn", help="Saturn or Uranus")
    parser.add_argument("--bending", action="store_true", help="fit a bending wave")
    parser.add_argument("--window", type=float, nargs=2, metavar="KM", help="the radii to fit")
    parser.add_argument(
        "--columns", nargs="+", default=[], metavar="ROLE=COLUMN", help="radius=0 optical_depth=6"
    )
    parser.add_argument("--encoding", metavar="NAME", help="of a plain table, such as cp1250")
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FILE",
        help="a new figure (default: one here, or none with --json)",
    )
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def _fit(
    file: Path,
    resonance: str | None,
    m: int | None,
    radius: float | None,
    planet: str,
    bending: bool,
    window: list[float] | None,
    columns: list[str],
    encoding: str | None,
    output: Path | None,
    json: bool,
) -> None:
    if output is None and not json:
        names = (Path(f"{file.stem}-fit{f'-{k}' if k > 1 else ''}.png") for k in range(1, 10**6))
        output = next(each for each in names if not each.exists())
    if output and output.exists():
        raise ParameterError(f"{output} exists already. Give another --output.")
    parts = (each.partition("=") for each in columns)
    chosen = {role: int(which) if which.isdecimal() else which for role, _, which in parts}
    profile = read_profile(file, chosen, encoding=encoding)
    if resonance and not bending:
        span = window or profile.radius.values[[0, -1]]
        bending = _means_bending(resonance, planet_named(planet), None if radius else span)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "No wave")
        fit = fit_wave(profile, m, radius, window, resonance, planet, bending)
    print(json_format.dumps(fit.summary()) if json else fit)
    if fit.found and not json:
        print(f"Resonance at {fit.resonance_radius:.2f} ± {fit.resonance_radius_error:.2f}")
    if not (fit.found or bending or json):
        print("For a bending wave, add --bending.")
    if output:
        try:
            fit.figure().savefig(output)
        except (OSError, ValueError) as error:
            raise ParameterError(f"Cannot write {output}: {error}") from None
    if output and not json:
        print(f"Figure: {output}")


def _means_bending(name: str, planet: Planet, span: Iterable[float] | None) -> bool:
    """Most names have both kinds of wave, at different radii. Some have only one."""
    sites = {}
    for bending in (False, True):
        with suppress(ParameterError):  # the fit explains a name that has neither
            sites[bending] = site_named(name, planet, bending)
    if len(sites) < 2 or span is None:
        return list(sites) == [True]
    return _is_seen(sites[True], *span) and not _is_seen(sites[False], *span)


def _is_seen(site: Site, first: float, second: float) -> bool:
    margin = abs(second - first) / 10
    return bool(min(first, second) - margin < site.radius < max(first, second) + margin)


FIT = ringplug.Subcommand("fit", "fit a wave in a ring's profile", _add_arguments, _fit)
