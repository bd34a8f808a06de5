"""The files of the Export menu and of `cqdash export`, by name."""

import re
import threading
from collections.abc import Callable
from functools import partial
from typing import IO, Any

import numpy as np

from ..core.parameters import quote, to_text
from ..experiments import instance, keys, script, spec, summary
from ..experiments.link import Link
from ..experiments.spec import Experiment, Part
from ..files import uploads, write
from ..service import sweeps
from ..service.jobs import Service
from ..service.protocol import Viewer
from ..service.recovery import Recovery, follow
from . import recovery_figures, sweep_figures
from .figures import Panel

Writer = Callable[[IO[bytes]], Any]

FORMAT = 1  # of exported experiments
RUN_CHARTS = ("original", "observed", "recovered", "back-projection", "error", "mse", "residual", "objective", "steps")
RUN_FILES = {
    "curves.csv": "Curves (CSV)",
    "signals.csv": "Signals (CSV)",
    "table.tex": "Table (LaTeX)",
    "experiment.npz": "Experiment (NPZ)",
    "experiment.mat": "Experiment (MAT)",
    "script.py": "Python script",
}
SWEEP_CHARTS = ("sweep", "profile")
SWEEP_FILES = {"sweep.csv": "Every run (CSV)", "sweep.tex": "Medians (LaTeX)"}
NAMES = (
    *(f"{chart}.{kind}" for chart in RUN_CHARTS + SWEEP_CHARTS for kind in ("svg", "png")),
    *RUN_FILES,
    *SWEEP_FILES,
)

_drawing = threading.Lock()  # one problem at a time is drawn again in this process, to bound its memory


def name_of(file_name: str) -> str:
    """The export that a file's name asks for: it ends in that name, or its extension can mean only one."""
    lower = file_name.lower()
    same_kind = [name for name in NAMES if name.rpartition(".")[2] == lower.rpartition(".")[2]]
    found = [name for name in same_kind if lower.endswith(name)] or same_kind
    if len(found) != 1:
        raise ValueError(f"{quote(file_name)} names no export; end the name in one of {', '.join(found or NAMES)}")
    return found[0]


def prepare(name: str, link: Link, viewer: Viewer, service: Service, wait: float) -> Writer | None:
    """What writes the file, or None while its runs are still going."""
    name = name_of(name)
    stem, _, kind = name.partition(".")
    if stem in SWEEP_CHARTS:
        return _of_sweep(stem, kind, link, viewer, service, wait)
    experiment = spec.parse(link.set({"play": None}))
    if name == "script.py":
        return lambda file: file.write(script.write(experiment).encode())
    state = follow(service, viewer, experiment, wait)
    if state.error:
        raise ValueError(state.error)
    if state.pending:
        return None
    if name in RUN_FILES:
        return partial(
            {"curves": _curves, "signals": _signals, "table": _table}.get(stem, partial(_whole, kind)), state
        )
    signals, curves = recovery_figures.panels(state, with_steps=True)
    return _chart(signals | curves, stem, kind, _caption(experiment))


def _chart(panels: dict[str, Panel], name: str, kind: str, caption: str) -> Writer:
    from . import render  # Matplotlib loads slowly, and only this needs it

    if name not in panels:
        raise ValueError(f"this link has no {name} chart; it has {', '.join(panels)}")
    return lambda file: render.save(file, kind, panels[name].figure, panels[name].title, caption)


def _caption(experiment: Experiment, varied: tuple[str, ...] = ()) -> str:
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


def _results(state: Recovery) -> dict[str, Any]:
    return {label: report.result for label, report in state.reports.items()}


def _curves(state: Recovery, file: IO[bytes]) -> None:
    histories = {label: result.history for label, result in _results(state).items()}
    rows = (
        (label, *row)
        for label, history in histories.items()
        for row in zip(*(c.tolist() for c in history.values()), strict=True)
    )
    write.csv_table(file, ["method", *next(iter(histories.values()))], rows)


def _drawn(state: Recovery) -> instance.Instance:
    assert state.facts
    with _drawing:
        return instance.build(state.experiment.problem.with_radius(state.facts.t))


def _signals(state: Recovery, file: IO[bytes]) -> None:
    """A column for each signal, with an image row after row. The observations may be of another length."""
    drawn, columns = _drawn(state), {}
    vectors = {"original": drawn.truth} | {label: result.x for label, result in _results(state).items()}
    signals = {name: drawn.signal(x).ravel() for name, x in vectors.items() if x is not None}
    for name, values in (signals | {"observed": drawn.problem.y}).items():
        columns |= {f"{name} re": values.real, f"{name} im": values.imag} if np.iscomplexobj(values) else {name: values}
    rows = (
        (i, *(float(c[i]) if i < len(c) else None for c in columns.values()))
        for i in range(max(map(len, columns.values())))
    )
    write.csv_table(file, ["index", *columns], rows)


def _table(state: Recovery, file: IO[bytes]) -> None:
    names = [
        "status",
        "iterations",
        "products",
        "seconds",
        "mse" if state.experiment.problem.has_truth else "gap",
        "objective",
    ]
    rows = [[label, *(getattr(result, name) for name in names)] for label, result in _results(state).items()]
    write.latex_table(
        file, ["method", *(name.replace("mse", "MSE") for name in names)], rows, _caption(state.experiment)
    )


def _whole(kind: str, state: Recovery, file: IO[bytes]) -> None:
    drawn, experiment = _drawn(state), state.experiment
    problem, link = drawn.problem, experiment.link.without([*keys.VIEW, *keys.VIEW_TEXT]).versioned()
    arrays = {
        "cqdash_format": FORMAT,
        "link": f"?{link}",
        "y": problem.y,
        "t": problem.t,
        "start": drawn.x0,
        "truth": drawn.truth,
    }
    arrays["A"] = problem.A.matrix if problem.A.is_explicit else None
    arrays["signal"] = instance.samples(experiment.problem) if experiment.problem.kind in ("signal", "image") else None
    arrays |= {"recovered_" + re.sub(r"\W", "_", label): result.x for label, result in _results(state).items()}
    getattr(write, kind)(file, {name: value for name, value in arrays.items() if value is not None})


def _of_sweep(stem: str, kind: str, link: Link, viewer: Viewer, service: Service, wait: float) -> Writer | None:
    plan, workload = sweeps.follow(service, viewer, link, wait)
    if workload.error:
        raise ValueError(workload.error)
    if workload.pending:
        return None
    table, varied = summary.cells(plan, workload.results), tuple(axis.key for axis in plan.axes)
    caption = (
        f"{_caption(plan.experiment, varied)} Medians of {plan.trials} seeds; a failed run counts as infinitely costly."
    )
    if kind == "tex":
        names = [
            *varied,
            "method",
            "median_iterations",
            "median_products",
            "median_seconds",
            "median_mse",
            "success_rate",
        ]
        rows = [[record.get(name) for name in names] for record in (cell.record() for cell in table.values())]
        head = [name.removeprefix("median_").replace("_", " ").replace("mse", "MSE") for name in names]
        return lambda file: write.latex_table(file, head, rows, caption)
    if kind == "csv":
        names = ["status", "iterations", "products", "seconds", "mse", "objective"]
        rows = [
            [
                *map(cell.record().get, varied),
                cell.method,
                trial,
                task.problem.seed,
                int(summary.succeeded(task, report)),
                *(getattr(report, name) for name in names),
            ]
            for cell in table.values()
            for trial, (task, report) in cell.trials.items()
        ]
        return lambda file: write.csv_table(file, [*varied, "method", "trial", "run_seed", "success", *names], rows)
    return _chart(sweep_figures.panels(plan, table), stem, kind, caption)
