"""Compiled bookkeeping that keeps the rows of every field in step with REBOUND's particles."""

import numpy as np

from ringplug.bridge.layout import Particles
from ringplug.bridge.tables import Tables
from ringplug.declare.fields import Combine
from ringplug.kernels.compiled import jit
from ringplug.kernels.machine import array_at

Masses = tuple[float, float]


@jit
def fill_rows(tables: Tables, rows: int) -> None:
    """Give new particles their default values, once. There must be room."""
    control = tables.control
    for index in range(1, control.field_count):
        column = tables.columns[index]
        words = array_at(column.address, np.int64, rows * column.width)
        for word in range((control.rows + control.born) * column.width, len(words)):
            words[word] = column.default_bits
    control.born = rows - control.rows


@jit
def append_rows(tables: Tables, rows: int) -> None:
    """Give new particles fresh ids, and default values unless they have some."""
    control = tables.control
    fill_rows(tables, rows)
    ids = array_at(tables.columns[0].address, np.int64, rows)
    for row in range(control.rows, rows):
        ids[row] = control.next_id
        control.next_id += 1
    control.rows, control.born = rows, 0


@jit
def remove_row(tables: Tables, row: int) -> None:
    control = tables.control
    for index in range(control.field_count):
        column = tables.columns[index]
        width = column.width
        words = array_at(column.address, np.int64, (control.rows + control.born) * width)
        for word in range(row * width, len(words) - width):
            words[word] = words[word + width]
    if row < control.rows:
        control.rows -= 1
    else:
        control.born -= 1


@jit
def follow_mass(
    tables: Tables,
    particles: Particles,
    pair: tuple[int, int],
    before: Masses,
    after: Masses,
    first_new: int,
    skipped: int,
) -> None:
    """Let the fields go where a collision has moved the mass. A removed body has NaN after it.

    What the two have lost goes into one pool, which those that gained and the new particles
    share by mass. A value that a rule has given to a new particle stays, and so do the
    fields that have a bit in ``skipped``.
    """
    lost = _lost(before[0], after[0]), _lost(before[1], after[1])  # as shares of their own
    lost_mass = lost[0] * before[0] + lost[1] * before[1]
    gains = _gain(before[0], after[0]), _gain(before[1], after[1])
    gained = gains[0] + gains[1]
    for row in range(first_new, len(particles)):
        gained += particles[row].m
    if not gained and first_new == len(particles):
        # A planet's mass may not show a grain's. Otherwise the grain was destroyed, not absorbed.
        kept = 1 if np.isnan(after[0]) else 0
        if lost[1 - kept] < 1 or after[kept] != before[0] + before[1]:
            return
        gains, gained = (1.0 - kept, float(kept)), 1.0
    parent = pair[0] if lost[0] * before[0] >= lost[1] * before[1] and lost[0] else pair[1]
    for index in range(1, tables.control.field_count):
        column = tables.columns[index]
        rule, width = column.combine, column.width
        values = array_at(column.address, np.float64, tables.control.rows * width)
        for component in range(0 if skipped >> index & 1 else width):
            line = values[component::width]
            words = array_at(column.address, np.int64, len(values))[component::width]
            if rule == Combine.KEEP:
                for row in range(first_new, len(particles)):
                    if words[row] == column.default_bits:
                        words[row] = words[parent]
                continue
            pool = 0.0
            for k in range(2):
                pool += lost[k] * _amount(rule, line[pair[k]], before[k]) if lost[k] else 0.0
            for k in range(2):
                if lost[k] < 1 and (lost[k] or gains[k]):
                    share = gains[k] / gained if gains[k] else 0.0
                    amount = (1 - lost[k]) * _amount(rule, line[pair[k]], before[k])
                    mass = (1 - lost[k]) * before[k] + share * lost_mass
                    line[pair[k]] = _value(
                        rule, amount + (share * pool if share else 0.0), mass, line[pair[k]]
                    )
            for row in range(first_new, len(particles)):
                share = particles[row].m / gained if gained else 1 / (len(particles) - first_new)
                if words[row] == column.default_bits:
                    line[row] = _value(rule, share * pool, share * lost_mass, line[parent])


@jit
def _lost(before: float, after: float) -> float:
    return 1.0 if np.isnan(after) else 1 - after / before if after < before else 0.0


@jit
def _gain(before: float, after: float) -> float:
    return after - before if after > before else 0.0


@jit
def _amount(rule: int, value: float, mass: float) -> float:
    """What adds up when bodies merge."""
    return value * mass if rule == Combine.MEAN else value**3 if rule == Combine.VOLUME else value


@jit
def _value(rule: int, amount: float, mass: float, if_massless: float) -> float:
    if rule == Combine.MEAN:
        return amount / mass if mass else if_massless
    return np.cbrt(amount) if rule == Combine.VOLUME else amount
