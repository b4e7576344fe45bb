"""Every figure and table of the four papers, for ``ringplug reproduce``."""

import ringplug


@ringplug.hookimpl
def ringplug_papers() -> list[ringplug.Paper]:
    """Those that ``ringplug reproduce`` knows."""
    # Not at the top, as every start of ringplug imports this module.
    from ringplug_papers import beauge_1994, hahn_2025, jayagoda_2022, yasui_2014

    return [hahn_2025.PAPER, yasui_2014.PAPER, beauge_1994.PAPER, jayagoda_2022.PAPER]
