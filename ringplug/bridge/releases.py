"""Which releases of REBOUND the bridge works with."""

import re

import rebound

Release = tuple[int, ...]

#: Their source has been read, and they are tested. A later one is put on trial at import.
OLDEST, NEWEST = (5, 2, 2), (5, 2, 5)


def release_in(text: str) -> Release:
    return tuple(map(int, re.findall(r"\d+", text)[:3]))


def spelt(release: Release) -> str:
    return ".".join(map(str, release))


INSTALLED = release_in(rebound.__version__)
REMEDY = f"Run: pip install 'rebound>={spelt(OLDEST)},<={spelt(NEWEST)}'"
