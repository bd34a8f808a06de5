"""A researcher's own methods, from files that the operator names. Code never comes from a link."""

import os
import re
import sys
import traceback
import types
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from ..core.method import Method
from ..methods import METHODS
from ..settings import current
from . import keys


@dataclass(frozen=True)
class Source:
    """A plugin's text. Tasks carry it, so every process runs the same version and a cache key covers it."""

    name: str
    text: bytes


def catalogue() -> dict[str, tuple[type[Method], Source | None]]:
    """Every method by id, with the plugins as their files stand now."""
    found: dict[str, tuple[type[Method], Source | None]] = {name: (cls, None) for name, cls in METHODS.items()}
    for path in map(Path, filter(None, current().plugins.split(os.pathsep))):
        try:
            source = Source(path.name, path.read_bytes())
        except OSError as error:
            raise ValueError(f"the plugin {path.name} cannot be read: {error.strerror}") from None
        for name, cls in load(source).items():
            if name in found:
                raise ValueError(f"the plugin {path.name} uses the id {name}, which is taken")
            found[name] = (cls, source)
    return found


@lru_cache(maxsize=32)
def load(source: Source) -> dict[str, type[Method]]:
    module = types.ModuleType(f"cqdash_plugin_{abs(hash(source))}")
    sys.modules[module.__name__] = module
    with blamed(source):
        exec(compile(source.text, source.name, "exec"), vars(module))
    classes = [
        value
        for value in vars(module).values()
        if isinstance(value, type) and issubclass(value, Method) and value.__module__ == module.__name__
    ]
    methods = {cls.id: cls for cls in classes if "id" in vars(cls)}
    if not methods:
        raise ValueError(f"the plugin {source.name} has no subclass of cqdash.Method with an id")
    for name, cls in methods.items():
        if not re.fullmatch(r"[a-z][a-z0-9_-]{0,39}", str(name)):
            raise ValueError(f"the id {name!r} in {source.name} must be lower-case letters, digits and hyphens")
        if taken := [key for key in cls.parameters if key in (*keys.ALL, "m", *dir(Method), "values")]:
            raise ValueError(f"{name} in {source.name} cannot call a parameter {taken[0]}: that name is taken")
        cls()  # checks the defaults
    return methods


@contextmanager
def blamed(source: Source | None) -> Iterator[None]:
    """Turn whatever a plugin raises into a message that names its line."""
    try:
        yield
    except Exception as error:
        if source is None:
            raise
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == source.name]
        where = f" at line {lines[-1]}" if lines else ""
        raise ValueError(f"the plugin {source.name} failed{where}: {type(error).__name__}: {error}") from None
