"""cqdash solve and cqdash inspect: the user's own files."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..core.driver import Run, Stopping
from ..core.parameters import quote
from ..core.problem import lasso
from ..core.vectors import as_vector
from ..experiments import keys, radius, spec
from ..experiments.choices import parameter_names, read_methods
from ..experiments.instance import standardized
from ..experiments.link import Link
from ..experiments.reader import Reader
from ..files.contents import AmbiguousDecimal, Contents
from ..files.read import read_file
from ..files.select import stack
from ..service import intake
from ..settings import current
from .output import command, pool, print_json, print_table, progress, say
from .run import report

_MARKS = {"point": ".", "comma": ","}


def register(commands: Any) -> None:
    solver = command(commands, "solve", "solve your own A and y, or measure and recover your own signal", solve)
    for role, text in {
        "matrix": "A",
        "observations": "y",
        "truth": "the true x, if known",
        "signal": "a signal or image to measure",
    }.items():
        solver.add_argument(f"--{role}", metavar="FILE[:NAME]", help=text)
    solver.add_argument("--radius", metavar="T", help="of the l1 ball: a number, auto (the default) or truth")
    solver.add_argument("--method", metavar="ID", help="default working-set")
    solver.add_argument(
        "--standardize", action="store_true", help="centre y; centre A's columns and scale them to unit norm"
    )
    solver.add_argument("--set", default="", metavar="QUERY", help="more link keys, such as 'max_iter=500&beta=3'")
    inspector = command(commands, "inspect", "say how a file is read", inspect)
    inspector.add_argument("file")
    for parser in (solver, inspector):
        parser.add_argument("--decimal", choices=_MARKS, help="the decimal mark of a table that does not show it")


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        hint = "; say which with --decimal point or --decimal comma" * isinstance(error, AmbiguousDecimal)
        raise ValueError(f"{path}: {error}{hint}") from None


@cache
def _read(path: Path, decimal: str | None) -> Contents:
    path.stat()  # a missing file is named as such
    with _naming(path):
        return read_file(path, max_bytes=current().max_decoded_mb * 10**6, decimal=_MARKS.get(decimal or ""))


def _split(text: str) -> tuple[Path, str | None]:
    """FILE[:NAME], where either part may itself hold a colon."""
    for cut in [len(text), *(i for i in reversed(range(len(text))) if text[i] == ":")]:
        if Path(text[:cut]).is_file():
            return Path(text[:cut]).resolve(), text[cut + 1 :] or None
    raise ValueError(f"there is no file {text.rpartition(':')[0] or text}")


def inspect(options: argparse.Namespace) -> None:
    contents = _read(Path(options.file), options.decimal)
    with np.errstate(all="ignore"):
        arrays = [{"name": a.name, "shape": a.shape, "sum": a.data.sum().item()} for a in contents.arrays]
    if options.json:
        return print_json({"format": contents.format, "notes": contents.notes, "arrays": arrays})
    say(" ".join([f"Read as {contents.format}.", *contents.notes]))
    rows = [[a["name"], " x ".join(map(str, a["shape"])) or "1", f"{a['sum']:.10g}"] for a in arrays]
    return print_table(["name", "shape", "sum"], rows)


def solve(options: argparse.Namespace) -> None:
    given = {"t": options.radius, "methods": options.method}
    link = Link.parse(options.set).set({key: value for key, value in given.items() if value is not None})
    if options.signal and not (options.matrix or options.observations or options.truth or options.standardize):
        return _recover(options, link)
    if options.signal or not (options.matrix and options.observations):
        raise ValueError("give --matrix and --observations, or else --signal")
    sources = {role: _split(text) for role in keys.FILES if (text := getattr(options, role))}
    contents = {path: _read(path, options.decimal) for path, _ in sources.values()}
    notes = [f"{path.name}: {note}" for path, each in contents.items() for note in each.notes]
    try:
        _, chosen = spec.choose_arrays({role: (contents[path].arrays, name) for role, (path, name) in sources.items()})
    except spec.Unfit as error:
        raise ValueError(f"--{error.role} {sources[error.role][0].name}: {error}") from None
    for role, arrays in chosen.items():
        for array in arrays:
            if not np.isfinite(array.data if isinstance(array.data, np.ndarray) else array.data.data).all():
                where = "" if array.data.ndim > 1 else f" at row {np.isfinite(array.data).argmin() + 1}"
                raise ValueError(
                    " ".join([f"--{role}: {quote(array.name)} has a missing, NaN or infinite value{where}.", *notes])
                )

    run, method = _set_up(chosen, link, options.standardize)
    with progress(run.stopping.max_iter, "it") as show:
        run.watch = lambda run: show(run.iterations) and False
        result = run.finish()
    names = ("status", "message", "iterations", "products", "seconds", "objective", "gap", "mse")
    record = {"method": method, "t": run.problem.t} | {name: getattr(result, name) for name in names}
    if options.json:
        return print_json(record | {"x": result.x, "notes": notes})
    columns = [array.name for array in chosen["matrix"] if array.kind == "column"]
    support = np.flatnonzero(result.x)
    listed = (
        range(len(result.x)) if len(result.x) <= 50 else np.sort(support[np.argsort(-np.abs(result.x[support]))[:50]])
    )
    print_table(["column", "x"], [[columns[j] if columns else j + 1, (result.x[j] + 0).item()] for j in listed])
    say(
        f"{len(support):,} of {len(result.x):,} entries are not zero."
        + " --json gives them all." * (len(listed) < len(support))
    )
    for note in notes:
        say(note)
    mse = "" if result.mse is None else f", MSE {result.mse:.3g}"
    return say(
        f"{method} at t = {run.problem.t:.10g}: {result.status} after {result.iterations:,} iterations ({result.message}). Objective {result.objective:.10g}{mse}."
    )


def _set_up(chosen: dict[str, list[Any]], link: Link, standardize: bool) -> tuple[Run, str]:
    A, y = stack(chosen["matrix"]), as_vector(chosen["observations"][0].data, "observations")
    truth = as_vector(chosen["truth"][0].data, "truth") if "truth" in chosen else None
    if standardize:
        A, norms = standardized(A)
        y, truth = y - y.mean(), None if truth is None else truth * norms
    reader = Reader(link)
    reader.check_keys({*keys.ALL, *parameter_names()})
    t = reader.get("t", keys.PROBLEM["t"].but(choices=("auto", "truth")[: 1 + (truth is not None)]), "auto")
    problem = lasso(A, y, 0, reader.get("eps", keys.PROBLEM["eps"].but(choices=())))
    # The truth only reports an MSE here, unless kappa asks to stop on it.
    defaults = {"kappa": 0.0, "max_iter": Stopping.max_iter}
    stopping = Stopping(**{key: reader.get(key, p, defaults.get(key)) for key, p in keys.STOPPING.items()})
    methods, scale = read_methods(reader, "working-set", problem.traits), reader.get("t_scale", keys.PROBLEM["t_scale"])
    reader.finish()
    if len(methods) > 1:
        raise ValueError("--method takes one method")
    if t == "auto":
        t = radius.by_holding_out(problem.A, y, 0, lambda _: False)
    elif truth is not None and t == "truth":
        t = np.abs(truth).sum()
    ((label, method),) = methods.items()
    return Run(lasso(problem.A, y, t * scale, reader.values["eps"]), method.build(), stopping, None, truth), label


def _recover(options: argparse.Namespace, link: Link) -> None:
    """The file joins the store of uploads, so that the link also opens in the dashboard and in `cqdash export`."""
    path, name = _split(options.signal)
    with pool() as service, path.open("rb") as file:
        with _naming(path):
            upload = intake.take(service, file, path.stat().st_size, path.name, _MARKS.get(options.decimal))
        experiment = spec.parse(link.set({"signal": f"{upload.id}:{name}" if name else upload.id}))
        report(service, experiment, options.json)
    if not options.json:
        say(f"Link: ?{experiment.link.versioned()}")
