"""What JPL and the Minor Planet Center call the elements, and the units that they leave unsaid."""

import warnings
from typing import NamedTuple

import numpy as np
import rebound

from ringplug.declare.errors import ParameterError
from ringplug.declare.units import LENGTH, TIME
from ringplug.kernels.compiled import Array
from ringplug.particles.names import ANGLES, looks_like_an_element, warn_of_unused
from ringplug.particles.sources import Column, Source

#: Our names, and the periapse's distance, its Julian date, and the date of the elements.
_ROLES = ("a", "e", "inc", "Omega", "omega", "M", "q", "passage", "epoch", "name")
_OURS = {"q": "a", "passage": "T"}  # once they are converted
_UNITS = dict.fromkeys(ANGLES, "deg") | {"a": "au", "q": "au"}
_OTHER_UNITS = {"diameter": "km", "GM": "km3/s2", "rot_per": "h"}
_EPOCHS = ("epoch", "epoch_mjd", "epoch_jd", "jdtdb", "datetime_jd")


class Catalogue(NamedTuple):
    title: str
    names: str  # for each of the roles, in lower case, with a bar between alternatives
    in_au: bool = True

    def columns_of(self, table: Source) -> dict[str, Column]:
        """By their roles. A catalogue is told by its names for the node and the periapse."""
        plain = {
            each.name.casefold().rstrip(".").replace(" ", "_"): each
            for each in table.columns
            if each.name != "m"
        }
        found = {
            role: plain[name]
            for role, names in zip(_ROLES, self.names.split(), strict=True)
            for name in reversed(names.split("|"))
            if name in plain
        }
        return found if {"e", "inc", "Omega", "omega"} <= found.keys() else {}


_CATALOGUES = (
    Catalogue("JPL's small-body database", "a e i om w ma q tp epoch full_name|name"),
    Catalogue("Horizons", "a ec in om w ma qr tp jdtdb name", in_au=False),
    Catalogue("astroquery", "a e incl omega w m q tp_jd datetime_jd targetname|name"),
    Catalogue(
        "the MPC",
        "a|semimajor_axis e|eccentricity i|incl|inclination node|ascending_node "
        "peri|argument_of_perihelion m|mean_anomaly q|perihelion_dist|perihelion_distance "
        "tp|perihelion_date_jd epoch_jd|epoch principal_desig|name",
    ),
)


def in_our_terms(table: Source, sim: rebound.Simulation) -> Source:
    """A catalogue's table with REBOUND's names. Any other stays as it is."""
    dates = [each for each in table.columns if each.name.casefold() in _EPOCHS]
    if dates and len(set(dates[0].texts())) > 1:
        warnings.warn(
            f"add_particles: the rows differ in their {dates[0].name}, so each is added where it "
            "was at a time of its own. For one moment, keep the rows of one date.",
            stacklevel=3,
        )
    for catalogue in _CATALOGUES:
        if known := catalogue.columns_of(table):
            break
    else:
        return table._replace(columns=[x for x in table.columns if x.name != "JDTDB"])
    ours = _elements(catalogue, known, sim)
    taken = {known[role].name for role in (*ours, "epoch") if role in known}
    others = [x for x in table.columns if x.name not in taken and x.name.casefold() != "name"]
    warn_of_unused([x.name for x in others if looks_like_an_element(x.name, orbits=True)])
    columns = [
        x._replace(name=_OURS.get(role, role)) for role, x in ours.items() if role != "epoch"
    ]
    columns += [
        each._replace(unit=each.unit or _OTHER_UNITS.get(each.name, ""))
        for each in others
        if not looks_like_an_element(each.name, orbits=True)
    ]
    return table._replace(columns=columns)


def _elements(
    catalogue: Catalogue, known: dict[str, Column], sim: rebound.Simulation
) -> dict[str, Column]:
    """Those that are needed, with their units. A comet may have no a or mean anomaly."""
    _warn_if_in_radians(
        catalogue, [x for role, x in known.items() if role in ANGLES and not x.unit]
    )
    units = {role: unit for role, unit in _UNITS.items() if catalogue.in_au or unit != "au"}
    ours = {role: x._replace(unit=x.unit or units.get(role, "")) for role, x in known.items()}

    def lacks(role: str) -> bool:
        return role not in ours or bool(np.isnan(ours[role].numbers()).any())

    def put(role: str, source: str, numbers: Array) -> None:
        ours.pop(role, None)
        ours[source] = ours[source]._replace(unit="", numbers=lambda: numbers)

    if "q" in ours and lacks("a"):
        with np.errstate(divide="ignore"):
            put("a", "q", ours["q"].converted(LENGTH, sim) / (1 - ours["e"].numbers()))
    else:
        ours.pop("q", None)
    if "passage" in ours and lacks("M"):
        if "epoch" not in ours:
            raise ParameterError(
                f"add_particles: {ours['passage'].name} is a Julian date, so the table needs its "
                "epoch too, or else the mean anomaly."
            )
        days = ours["passage"].numbers() - ours["epoch"].numbers()
        since = ours["passage"]._replace(unit="d", numbers=lambda: days)
        put("M", "passage", sim.t + since.converted(TIME, sim))
    else:
        ours.pop("passage", None)
    return ours


def _warn_if_in_radians(catalogue: Catalogue, bare: list[Column]) -> None:
    if bare and not any((abs(each.numbers()) > 2 * np.pi).any() for each in bare):
        warnings.warn(
            f"add_particles: the names are those of {catalogue.title}, so the angles are taken as "
            f'degrees, though all are small. For radians, write "{bare[0].name} [rad]".',
            stacklevel=5,
        )
