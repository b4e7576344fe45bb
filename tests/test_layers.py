"""The linter of the plugin packages' imports finds each kind of fault."""

import pytest

from tools.layers import violations

SOUND = {
    "ringplug/__init__.py": "__all__ = ['jit']",
    "plugins/engines/ringplug_low/__init__.py": "__all__ = ['shown']",
    "plugins/engines/ringplug_peer/__init__.py": "from ringplug_low import shown",
    "plugins/studies/ringplug_one/__init__.py": "from ringplug import jit",
    "plugins/studies/ringplug_two/__init__.py": "from ringplug_two import part",
    "plugins/studies/ringplug_two/part.py": "from ringplug.vectors import add",
    "plugins/studies/ringplug_papers/__init__.py": "import ringplug_one",
}


def faults_in(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return list(violations(folder))


def test_a_sound_tree_has_none(tmp_path):
    assert faults_in(tmp_path, SOUND) == []


@pytest.mark.parametrize(
    ("path", "line", "fault"),
    [
        ("ringplug/core.py", "import ringplug_low", "the core imports"),
        ("plugins/studies/ringplug_one/a.py", "from ringplug.bridge import x", "private"),
        ("plugins/studies/ringplug_one/a.py", "from ringplug_low.inner import shown", "private"),
        ("plugins/studies/ringplug_one/a.py", "from ringplug_low import inner", "not export"),
        ("plugins/studies/ringplug_one/a.py", "import ringplug_two", "another study"),
        ("plugins/engines/ringplug_low/a.py", "import ringplug_one", "above engines"),
        ("plugins/engines/ringplug_low/a.py", "import ringplug_peer", "in a circle"),
        ("plugins/studies/ringplug_two/part.py", "from ringplug_two import x", "in a circle"),
    ],
)
def test_each_fault_is_named(tmp_path, path, line, fault):
    (found,) = faults_in(tmp_path, SOUND | {path: line})
    assert fault in found
