import numpy as np

import ringplug
from tests.support import two_bodies


class Growing(ringplug.Diagnostic):
    """As a log does when a later release resumes a run."""

    def measure(self, context):
        listed = {"dims": ("event",), "events": True}
        names = ["old", "new"] if context.sim.t > 1.5 else ["old"]
        return {each: ringplug.Measurement([context.sim.t] * 2, "", **listed) for each in names}


def test_a_column_that_a_log_gains_is_blank_for_the_earlier_events():
    data = ringplug.attach(two_bodies(), Growing()).run(2, 1)
    np.testing.assert_array_equal(data.old, [0, 0, 1, 1, 2, 2])
    np.testing.assert_array_equal(data.new, [*[np.nan] * 4, 2, 2])
