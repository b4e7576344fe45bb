"""The native bridge: the only code that knows REBOUND's memory or its private attributes.

A callback of REBOUND enters a trampoline (`trampolines`), which calls a compiled dispatcher
(`dispatch`), which walks a table (`tables`) of the plugins' kernels (`entries`). `needs`
chooses the dispatchers for the simulation's settings.
"""

import rebound

#: The one release whose source has been read. 5.2.5 crashes on a snapshot from it.
REBOUND_RELEASE = "5.2.2"

if rebound.__version__ != REBOUND_RELEASE:
    raise ImportError(
        f"ringplug works inside REBOUND's memory, and knows the layout of {REBOUND_RELEASE} only, "
        f"not of {rebound.__version__}. Run: pip install rebound=={REBOUND_RELEASE}"
    )
