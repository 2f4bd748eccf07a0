"""Every name and signature of versions 1.0 to 1.2, in signatures.txt, is still offered."""

import inspect
import pkgutil
from pathlib import Path

import pytest

LINES = (Path(__file__).parent / "signatures.txt").read_text(encoding="utf-8").splitlines()


@pytest.mark.parametrize("line", LINES, ids=lambda line: line.partition("(")[0])
def test_a_released_call_means_the_same(line):
    name, bracket, parameters = line.partition("(")
    today = pkgutil.resolve_name(name)
    if bracket:
        released = inspect.signature(eval(f"lambda {parameters[:-1]}: None")).parameters
        offered = inspect.signature(today).parameters
        for position, old in enumerate(released.values()):
            new = offered[old.name]
            assert (new.kind, new.default) == (old.kind, old.default)
            assert old.kind != old.POSITIONAL_OR_KEYWORD or list(offered)[position] == old.name
        added = [new for new in offered.values() if new.name not in released]
        assert all(new.default is not new.empty for new in added)
