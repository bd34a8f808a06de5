"""Writing tables and arrays. Text from users stays text in every format."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from typing import IO, Any

import numpy as np
import scipy

_LATEX = {c: f"\\{c}" for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after \\ a bracket or a star would be read as an option
    "*": "{*}",
}


def csv_table(file: IO[bytes], head: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Numbers keep all their digits, and a missing one is an empty cell."""

    def cell(value: Any) -> Any:
        if isinstance(value, str):  # a spreadsheet would run these as formulas
            return f"'{value}" if re.match(r"\s*[=+\-@]|[\t\r]", value) else value
        return "" if value != value else value

    text = io.TextIOWrapper(file, "utf-8", newline="")
    writer = csv.writer(text)
    writer.writerow(map(cell, head))
    writer.writerows(map(cell, row) for row in rows)
    text.detach()


def latex_table(file: IO[bytes], head: Sequence[str], rows: Sequence[Sequence[Any]], caption: str) -> None:
    """A booktabs table. A value that is missing or infinite is a dash."""
    aligned = "".join("l" if any(isinstance(row[i], str) for row in rows) else "r" for i in range(len(head)))
    head_line, *lines = (" & ".join(map(_latex_cell, row)) + r" \\" for row in [head, *rows])
    breakable = _escape(caption).replace(r"\&", r"\&\allowbreak{}").replace(",", r",\allowbreak{}")
    opening = [r"% Needs \usepackage{booktabs}.", r"\begin{table}", r"\centering", rf"\caption{{{breakable}}}"]
    body = [rf"\begin{{tabular}}{{{aligned}}}", r"\toprule", head_line, r"\midrule", *lines, r"\bottomrule"]
    file.write("\n".join([*opening, *body, r"\end{tabular}", r"\end{table}", ""]).encode())


def _escape(text: str) -> str:
    return "".join(_LATEX.get(c, c) if c.isprintable() else " " for c in text)


def _latex_cell(value: Any) -> str:
    if isinstance(value, str):
        return _escape(value)
    if value is None or not math.isfinite(value):
        return "--"
    mantissa, _, power = (str(int(value)) if value % 1 == 0 and abs(value) < 1e7 else f"{value:.4g}").partition("e")
    return rf"${mantissa} \times 10^{{{int(power)}}}$" if power else f"${mantissa}$"


def npz(file: IO[bytes], arrays: dict[str, Any]) -> None:
    """A sparse A is stored as `scipy.sparse.save_npz` stores it, so `load_npz` reads it from the same file."""
    A: Any = arrays.get("A")
    if scipy.sparse.issparse(A):
        arrays = {name: value for name, value in arrays.items() if name != "A"}
        arrays |= {"data": A.data, "indices": A.indices, "indptr": A.indptr, "shape": A.shape, "format": b"csr"}
    np.savez(file, allow_pickle=False, **arrays)


def mat(file: IO[bytes], arrays: dict[str, Any]) -> None:
    scipy.io.savemat(file, arrays, oned_as="column", long_field_names=True)
