"""The hash of the code follows what the code does, and not how it is written."""

import pytest

from isostasy.pipeline import code_hash

PYTHON = '''"""A module."""
LIMIT = 3
"""A constant."""

def depth(gravity, contrast):
    """A function."""
    if gravity:
        gravity += 1
    return max(gravity / contrast, LIMIT, key="# abs")  # a comment
'''

RULES = '''# A comment.
if is_earth:

    rule vmm:
        """A rule."""
        params:
            settings=settings_for("vmm", "degree"),
        script:
            "vmm.py"

    NAME = "one"
'''


@pytest.fixture
def hash_of(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))

    def hash_of(name, text):
        (tmp_path / name).write_text(text)
        first = code_hash.of_file(tmp_path / name)
        assert code_hash.of_file(tmp_path / name) == first  # now from the cache
        return first

    return hash_of


@pytest.mark.parametrize(
    ("name", "old", "new", "matters"),
    [
        ("a.py", "a comment", "another", False),
        ("a.py", "A module", "Another", False),
        ("a.py", "A constant", "Another", False),
        ("a.py", '    """A function."""\n', "", False),
        ("a.py", "(gravity, contrast)", "(\n    gravity,\n    contrast,\n)", False),
        ("a.py", '"# abs"', "('# abs')", False),
        ("a.py", "= 3", "= 4", True),
        ("a.py", "# abs", "# len", True),
        ("a.py", "    return", "        return", True),
        ("a.py", "def depth", "def (", True),
        ("a.smk", "A comment", "Another", False),
        ("a.smk", '        """A rule."""\n', "", False),
        ("a.smk", '("vmm", "degree")', '(\n    "vmm",\n    "degree",\n)', False),
        ("a.smk", '"degree"', '"seed"', True),
        ("a.smk", "vmm.py", "airy.py", True),
        ("a.smk", "    NAME", "NAME", True),
    ],
)
def test_only_an_edit_that_can_change_a_result_matters(
    hash_of, name, old, new, matters
):
    text = PYTHON if name.endswith(".py") else RULES
    assert old in text
    assert (hash_of(name, text) != hash_of(name, text.replace(old, new))) == matters


def test_a_cache_that_cannot_be_written_changes_no_hash(hash_of, tmp_path, monkeypatch):
    usual = hash_of("a.py", PYTHON)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "a.py"))
    assert hash_of("a.py", PYTHON) == usual
