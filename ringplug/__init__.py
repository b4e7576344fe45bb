"""Compiled plugins for planetary rings and planetesimal swarms in REBOUND.

The names here are the public API, with `ringplug.plugins`, `ringplug.scenarios`,
`ringplug.vectors` and `ringplug.testing`. All other modules are private.
"""

from ringplug import plugins, scenarios, vectors
from ringplug.bridge.extras import reboundx_extras, reboundx_parameters
from ringplug.bridge.kernel_api import (
    KEEP_BOTH,
    REMOVE_BOTH,
    REMOVE_I,
    REMOVE_J,
    active_count,
    add_particle,
    apply_forces,
    clear_accelerations,
    contacts_of,
    fetch_soon,
    limit_step,
    new_contacts,
    particles_of,
    remove_particle,
    remove_particles,
    resolve_contact,
    resolve_contacts,
    restitution_of,
)
from ringplug.bridge.layout import Contact, Particles, Sim
from ringplug.catalogue.hooks import Subcommand, hookimpl
from ringplug.catalogue.papers import Cases, Claim, Exhibit, Paper
from ringplug.declare.errors import (
    ParameterError,
    Rebuild,
    RingplugError,
    SetupError,
    Stop,
    StorageError,
)
from ringplug.declare.fields import Field
from ringplug.declare.parameters import Declared, Reference, parameter
from ringplug.declare.sizes import blames_extremes, check_size
from ringplug.declare.units import LENGTH, MASS, NUMBER, TIME, Dimension
from ringplug.experiments.figures import new_figure
from ringplug.experiments.scenario import Engine, Expected, Outcome, Plan, Scenario
from ringplug.handle import Model, attach, load, load_records, resume
from ringplug.kernels.compiled import Array, Call, aligned_zeros, jit, simd
from ringplug.kernels.parallel import Team, blocks_in, in_parallel
from ringplug.kernels.records import Record
from ringplug.kernels.trigonometry import atan2, polynomial, sincos, small_sincos
from ringplug.model.body import (
    Body,
    axes_about,
    body_parameter,
    find_particle,
    index_of,
    pole_parameter,
)
from ringplug.model.context import Context
from ringplug.model.expectations import expect
from ringplug.model.facts import CentralBody, Contacts, Frequencies, Gravity, states
from ringplug.model.functions import force
from ringplug.model.ring import Ring
from ringplug.model.roles import (
    Boundary,
    CollisionRule,
    CollisionSearch,
    Diagnostic,
    Force,
    Integrator,
    Measurement,
    Monitor,
    Operator,
    Part,
    Plugin,
    Preparation,
)
from ringplug.model.space import SPACES, Space, space_of
from ringplug.particles.adding import add_particles
from ringplug.particles.rings import mark_ring, ring_of
from ringplug.reproduction.cases import Case
from ringplug.reproduction.reproduce import reproduce
from ringplug.runs.results import Records
from ringplug.runs.storage.archive import open_archive
from ringplug.sweeps.sweep import sweep
from ringplug.tables.cells import unit_named
from ringplug.tables.reading import read_table
from ringplug.tables.table import Table
from ringplug.views.movie import movie
from ringplug.views.plot import plot

__all__ = [
    "KEEP_BOTH",
    "LENGTH",
    "MASS",
    "NUMBER",
    "REMOVE_BOTH",
    "REMOVE_I",
    "REMOVE_J",
    "SPACES",
    "TIME",
    "Array",
    "Body",
    "Boundary",
    "Call",
    "Case",
    "Cases",
    "CentralBody",
    "Claim",
    "CollisionRule",
    "CollisionSearch",
    "Contact",
    "Contacts",
    "Context",
    "Declared",
    "Diagnostic",
    "Dimension",
    "Engine",
    "Exhibit",
    "Expected",
    "Field",
    "Force",
    "Frequencies",
    "Gravity",
    "Integrator",
    "Measurement",
    "Model",
    "Monitor",
    "Operator",
    "Outcome",
    "Paper",
    "ParameterError",
    "Part",
    "Particles",
    "Plan",
    "Plugin",
    "Preparation",
    "Rebuild",
    "Record",
    "Records",
    "Reference",
    "Ring",
    "RingplugError",
    "Scenario",
    "SetupError",
    "Sim",
    "Space",
    "Stop",
    "StorageError",
    "Subcommand",
    "Table",
    "Team",
    "active_count",
    "add_particle",
    "add_particles",
    "aligned_zeros",
    "apply_forces",
    "atan2",
    "attach",
    "axes_about",
    "blames_extremes",
    "blocks_in",
    "body_parameter",
    "check_size",
    "clear_accelerations",
    "contacts_of",
    "expect",
    "fetch_soon",
    "find_particle",
    "force",
    "hookimpl",
    "in_parallel",
    "index_of",
    "jit",
    "limit_step",
    "load",
    "load_records",
    "mark_ring",
    "movie",
    "new_contacts",
    "new_figure",
    "open_archive",
    "parameter",
    "particles_of",
    "plot",
    "plugins",
    "pole_parameter",
    "polynomial",
    "read_table",
    "reboundx_extras",
    "reboundx_parameters",
    "remove_particle",
    "remove_particles",
    "reproduce",
    "resolve_contact",
    "resolve_contacts",
    "restitution_of",
    "resume",
    "ring_of",
    "scenarios",
    "simd",
    "sincos",
    "small_sincos",
    "space_of",
    "states",
    "sweep",
    "unit_named",
    "vectors",
]
