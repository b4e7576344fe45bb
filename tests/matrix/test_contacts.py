import math

import numpy as np
import pytest
import rebound

import ringplug
from tests.matrix.contacts import (
    END,
    MASSES,
    NORMAL,
    RADII,
    RESTITUTION,
    RULES,
    SEARCHES,
    SHORT,
    SPEED,
    TOUCH,
    claim,
    impact,
)
from tests.support import state


def momentum(sim):
    return sum(p.m * np.array(p.vxyz) for p in sim.particles)


def halted(sim):
    with pytest.raises(rebound.Collision):
        sim.integrate(END)
    return sim


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("search", SEARCHES)
def test_a_cell_has_the_closed_form_or_is_refused(search, rule, recwarn):
    claimed = claim(search, rule)
    if claimed == "refused":
        with pytest.raises(ringplug.SetupError, match=r"cannot search.*Use 'direct'"):
            impact(search, rule)
        return
    model = impact(search, rule)
    sim, before = model.sim, momentum(model.sim)
    if claimed == "as in REBOUND":
        plain = sim.copy()
        assert (state(halted(sim)) == state(halted(plain))).all()
        return
    if claimed == "halts after that step":
        assert TOUCH < halted(sim).t < TOUCH + sim.dt
        return
    if claimed == "halts at contact":
        assert halted(sim).t == pytest.approx(TOUCH, abs=2 * SHORT)
        assert 0.998 < math.dist(sim.particles[1].xyz, sim.particles[2].xyz) / sum(RADII) <= 1
        return
    data = model.run(END, record=(), progress=False)
    assert not recwarn
    np.testing.assert_allclose(momentum(sim), before, atol=1e-9 * before[0])
    assert sum(p.m for p in sim.particles[1:]) == pytest.approx(sum(MASSES), rel=1e-12)
    if rule == "`HardSpheres`":
        kick = (1 + RESTITUTION) * SPEED * NORMAL[0] * NORMAL * MASSES[1] / sum(MASSES)
        assert data.impacts[-1] == 1
        np.testing.assert_allclose(sim.particles[1].vxyz, kick, atol=2e-3 * SPEED)
        way = np.array(sim.particles[1].xyz) - [1e9, 0, 0]
        np.testing.assert_allclose(way, kick * (END - TOUCH), atol=2e-3 * SPEED * END)
    else:
        first = data.isel(collision=0)
        assert ((data.collision_target == 1) & (data.collision_projectile == 2)).sum() == 1
        assert float(first.collision_time) == pytest.approx(TOUCH, abs=2 * SHORT)
        assert float(first.collision_speed) == pytest.approx(SPEED, rel=1e-5)
