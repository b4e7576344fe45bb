"""The native bridge: the only code that knows REBOUND's memory or its private attributes.

A callback of REBOUND enters a trampoline (`trampolines`), which calls a compiled dispatcher
(`dispatch`), which walks a table (`tables`) of the plugins' kernels (`entries`). `needs`
chooses the dispatchers for the simulation's settings.
"""

import rebound

from ringplug.bridge.releases import INSTALLED, NEWEST, OLDEST, REMEDY

if INSTALLED < OLDEST:
    raise ImportError(f"ringplug cannot work with REBOUND {rebound.__version__}. {REMEDY}")
if INSTALLED > NEWEST:
    from ringplug.bridge.trial import broken_promises

    if _broken := broken_promises():
        raise ImportError(
            f"ringplug works inside REBOUND, and in {rebound.__version__} it no longer holds that "
            f"{_broken[0]}. {REMEDY}"
        )
