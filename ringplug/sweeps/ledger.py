"""A sweep's folder, in which each answer is written down as it comes."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from ringplug.declare.errors import StorageError
from ringplug.runs.storage.files import LOCK, PARTIAL, locked, replacing, writing
from ringplug.sweeps.worker import Answer

FORMAT = 1
LEDGER = "cases.jsonl"


class Ledger:
    def __init__(self, answers: dict[str, Answer], file: BinaryIO | None = None) -> None:
        self.answers = answers
        self._file = file

    def add(self, key: str, parameters: dict[str, Any], answer: Answer) -> None:
        self.answers[key] = answer
        if self._file:
            line = json.dumps({"key": key, "parameters": parameters} | answer, default=str)
            with writing(Path(self._file.name)):
                # The line break comes first, so that a line cut short by a crash spoils no other.
                self._file.write(f"\n{line}".encode())


@contextmanager
def opened(folder: Path, job: str) -> Iterator[Ledger]:
    path = folder / LEDGER
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        others = {each.name for each in folder.iterdir()} - {LOCK, LEDGER + PARTIAL}
    if others and LEDGER not in others:
        raise StorageError(f"{folder} holds other files than a sweep's. Give a new folder.")
    with locked(folder, write=True):
        if not path.exists():
            with replacing(path) as file:
                file.write(json.dumps({"format": FORMAT, "job": job}).encode())
        with writing(path):
            answers, file = _read(path, job), path.open("ab", buffering=0)
        with file:
            yield Ledger(answers, file)


def _read(path: Path, job: str) -> dict[str, Answer]:
    head, *entries = map(_entry, path.read_bytes().splitlines() or [b""])
    if not isinstance(head.get("format"), int):
        raise StorageError(f"The first line of {path} is damaged. Give a new folder.")
    if head["format"] > FORMAT:
        raise StorageError(f"{path} is of format {head['format']}, from a later ringplug.")
    if head.get("job") != job:
        raise StorageError(
            f"{path.parent} holds a sweep of {head.get('job')}, not of {job}. Give a new folder."
        )
    done = (each for each in entries if each.get("status") == "done")
    return {str(each.get("key")): each for each in done if isinstance(each.get("summary"), dict)}


def _entry(line: bytes) -> dict[str, Any]:
    """Nothing for a damaged line, whose case then runs again."""
    try:
        entry = json.loads(line)
    except ValueError:
        return {}
    return entry if isinstance(entry, dict) else {}
