"""Machine code on disk. Whatever is wrong with it or with the disk costs only a compilation.

An entry is one file, which appears whole or not at all, and starts with a digest of its name and
its contents. The name has a digest of the processor, so machines may share a folder.
"""

import hashlib
import json
import os
import sys
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path

import llvmlite
import numba
import numpy as np
from numba.core.registry import cpu_target

from ringplug.kernels.linking import Code

UNWRITABLE = "The cache cannot be written to. Set NUMBA_CACHE_DIR to a folder with room."
_DIGEST_SIZE = hashlib.sha256().digest_size


def folders() -> list[Path]:
    """All are read. The first that can be written to takes what is new."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "ringplug")]
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111, which may raise
    return [Path(__file__).parents[1] / "__pycache__" / "kernels", Path(home, "ringplug")]


def writable_folder() -> Path | None:
    for folder in folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    return None


def read(name: str) -> Code | None:
    for folder in folders():
        with suppress(OSError):
            path = folder / _file_name(name)
            data = path.read_bytes()
            if data[:_DIGEST_SIZE] == _seal(path, data[_DIGEST_SIZE:]):
                return from_bytes(data[_DIGEST_SIZE:])
    return None


def write(name: str, code: Code) -> bool:
    """Whether any folder took it."""
    data = to_bytes(code)
    for folder in folders():
        path, draft = folder / _file_name(name), folder / f".{uuid.uuid4().hex}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(_seal(path, data) + data)
            draft.replace(path)
        except OSError:
            with suppress(OSError):
                draft.unlink()
        else:
            return True
    return False


def to_bytes(code: Code) -> bytes:
    """Of portable code."""
    return json.dumps([code.needs, code.environments]).encode() + b"\n" + code.machine_code


def from_bytes(data: bytes) -> Code:
    header, _, machine_code = data.partition(b"\n")
    needs, environments = json.loads(header)
    return Code(machine_code, needs, environments, portable=True)


def _seal(path: Path, data: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + data).digest()


def _file_name(name: str) -> str:
    return f"{name}-{_toolchain()}"


@cache
def _toolchain() -> str:
    """All that shapes the machine code, apart from what `fingerprint` sees."""
    settings = ("OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE", "USING_SVML")
    facts = (
        cpu_target.target_context.codegen().magic_tuple(),  # the processor, and its features
        (sys.version_info[:2], numba.__version__, llvmlite.__version__, np.__version__),
        [getattr(numba.config, each, None) for each in settings],
        [Path(__file__).with_name(each).read_bytes() for each in ("deferred.py", "linking.py")],
    )
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:12]
