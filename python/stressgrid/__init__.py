"""Bank-contagion stress tests over whole grids of assumptions.

A `System` is the banks. `run` and `run_sweep` compute a grid, and an `Evaluator` any points. `frontier`, `explain`,
`contributions`, `worst` and `recapitalise` answer questions. `models` lists what can be run.
"""

from ._evaluator import Evaluator
from ._grids import figures, run, run_sweep, tables
from ._library import Error, InputError, StressgridWarning, library
from ._models import describe, document, models
from ._questions import contributions, explain, frontier, indices, recapitalise, verify, worst
from ._system import System

__all__ = [
    "Error",
    "Evaluator",
    "InputError",
    "StressgridWarning",
    "System",
    "contributions",
    "describe",
    "explain",
    "figures",
    "frontier",
    "indices",
    "models",
    "recapitalise",
    "run",
    "run_sweep",
    "tables",
    "verify",
    "worst",
]
__version__: str = library.stressgrid_version().decode()

document(run, Evaluator)
