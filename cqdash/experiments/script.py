"""A short Python script that repeats an experiment."""

from . import keys
from .spec import Experiment

_TEMPLATE = '''"""A cqdash experiment. Running this gives the numbers that the dashboard shows."""

from threadpoolctl import threadpool_limits

import cqdash
{imports}
LINK = {link!r}
STOPPING = {stopping!r}
RUNS = {{
{runs}}}

# With one thread, sums are added in the order that the dashboard adds them.
with threadpool_limits(1):
    drawn = cqdash.draw(LINK)  # drawn.problem is cqdash.lasso(A, y, t)
    for label, (method, parameters) in RUNS.items():
        result = cqdash.solve(drawn.problem, method, x0=drawn.x0, truth=drawn.truth, **STOPPING, **parameters)
        print(label, result.status, result.iterations, result.products, result.mse, result.objective)
'''
_UPLOAD_NOTE = """
# LINK names an upload, which is looked up in this machine's store (CQDASH_DATA_DIR).
# On another machine, first upload the same file to a cqdash that runs there: it gets the same id.
"""


def write(experiment: Experiment) -> str:
    """Everything from the link enters through `repr`, so it stays text."""
    runs, imports = "", ""
    for label, method in experiment.methods.items():
        name = repr(method.id)
        if method.plugin:
            name = f"runpy.run_path({method.plugin.name!r})[{method.cls.__name__!r}]"
            imports = "import runpy  # keep your plugin's file in the folder where you run this\n"
        runs += f"    {label!r}: ({name}, {dict(method.values)!r}),\n"
    if not isinstance(experiment.problem.signal, str):
        imports += _UPLOAD_NOTE
    drawing = [key for key, _ in experiment.link.pairs if key not in (*keys.PROBLEM, *keys.FILES, "v")]
    stopping = {name: getattr(experiment.stopping, name) for name in keys.STOPPING}
    return _TEMPLATE.format(
        link=f"?{experiment.link.without(drawing).versioned()}", stopping=stopping, runs=runs, imports=imports
    )
