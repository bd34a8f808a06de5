"""An experiment's settings as a caption."""

from typing import Any

from ..core.parameters import to_text
from ..files import uploads
from . import keys
from .problems import Part
from .spec import Experiment


def caption(experiment: Experiment, varied: tuple[str, ...] = ()) -> str:
    """Every setting in force, defaults included."""

    def shown(value: Any) -> str:
        if not isinstance(value, Part):
            return to_text(value)
        return f"{uploads.find(value.upload).name} ({value.names[0] if len(value.names) == 1 else 'columns'})"

    idle = {"t_scale": 1, "eps": 0, "offset": 0, "normalize": "0", "standardize": "0", "basis": "identity"}
    values = {
        key: value for key, value in experiment.values.items() if key in (*keys.PROBLEM, *keys.FILES, *keys.STOPPING)
    }
    skipped = {*varied, *(keys.RIVALS.get(key) for key in varied)}
    parts = [", ".join(f"{key} = {shown(v)}" for key, v in values.items() if idle.get(key) != v and key not in skipped)]
    for label, method in experiment.methods.items():
        own = [
            f"{name} = {to_text(v)}"
            for name, v in method.values
            if v != "relaxed" and skipped.isdisjoint({name, f"{label}.{name}"})
        ]
        parts.append(f"{label}: {', '.join(own)}".removesuffix(": "))
    return ". ".join(parts) + "."
