"""A model as a table, for a terminal or a notebook, and the works to cite for it."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import ceil
from typing import NamedTuple

from ringplug.declare.html import html_table
from ringplug.declare.parameters import Reference, parameters_of, parts_of
from ringplug.model.assembly import Assembly
from ringplug.model.roles import ROLES, Diagnostic, Plugin, has_role
from ringplug.model.wiring import STAGES

REBOUND = Reference(
    "Rein, H. & Liu, S.-F.",
    2012,
    "REBOUND: an open-source multi-purpose N-body code for collisional dynamics",
    "Astronomy & Astrophysics 537, A128",
)


class Row(NamedTuple):
    role: str
    plugin: str
    runs_as: str  # "compiled", "Python", or "idle" if it has nothing to add to this model
    seconds: float | None
    parameters: str


@dataclass(frozen=True, repr=False)
class Description:
    heading: str
    rows: tuple[Row, ...]
    #: Of the work in the steps so far. No number of cores gains more than its inverse.
    serial_share: float = 1.0

    def __repr__(self) -> str:
        cells = self._cells()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines = ("  ".join(map(str.ljust, line, widths)).rstrip() for line in cells)
        return "\n".join([self.heading, *lines])

    def _repr_html_(self) -> str:
        header, *body = self._cells()
        return html_table(self.heading, header, body)

    def _cells(self) -> list[tuple[str, str, str, str, str]]:
        return [("role", "plugin", "runs as", "time", "parameters")] + [
            (role, plugin, runs_as, "" if seconds is None else f"{seconds:.3g} s", parameters)
            for role, plugin, runs_as, seconds, parameters in self.rows
        ]


def describe(assembly: Assembly) -> Description:
    connection, sim = assembly.connection, assembly.sim
    seconds = connection.seconds()
    rows = []
    for role, role_name in ROLES.items():
        for position, plugin in enumerate(assembly.plugins):
            if not has_role(type(plugin), role):
                continue
            calls = [
                staged
                for staged in connection.calls
                if staged.position == position and issubclass(role, STAGES[staged.stage][0])
            ]
            if calls:
                runs_as = "compiled" if all(each.call.compiled for each in calls) else "Python"
            else:
                runs_as = "Python" if role is Diagnostic else "idle"
            spent = sum(seconds[each.stage, position] for each in calls) if calls else None
            values = ", ".join(f"{name}={value}" for name, value in parameters_of(plugin).items())
            rows.append(Row(role_name, plugin.title, runs_as, spent, values))
    integrator = "a plugin" if connection.replaces_integrator else f"REBOUND's {sim.integrator}"
    total = sim.walltime - assembly.walltime_at_start + connection.heartbeat_seconds()
    heading = (
        f"{sim.N} particles at t = {sim.t:.6g}, integrated by {integrator}; "
        f"{connection.control.steps} steps since attach took {total:.3g} s"
    )
    share = connection.serial_share()
    if connection.control.steps:
        heading += f"; {share:.0%} of their work is serial"
        heading += f", so cores beyond {ceil(1 / share)} gain little" if share < 1 else ""
    return Description(heading, tuple(rows), share)


def references(plugins: Iterable[Plugin]) -> list[Reference]:
    cited = [each for plugin in plugins for each in (plugin, *parts_of(plugin).values())]
    return list(dict.fromkeys([REBOUND, *(each for p in cited for each in p.references)]))
