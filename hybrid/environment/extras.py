"""The libraries that only some features need, and the command that installs each."""

from importlib.util import find_spec

from interval.extras import install_advice
from interval.model.errors import ModelError

# For each extra: the module that shows it to be installed, and who needs it.
_EXTRAS = {
    "dask": ("distributed", "--scheduler needs Dask"),
    "plot": ("matplotlib", "A plot needs Matplotlib"),
    "scip": ("pyscipopt", "The solver scip needs PySCIPOpt"),
    "tune": ("optuna", "Tuning needs Optuna"),
    "verify": ("flint", "Verifying, or writing a certificate, needs Arb"),
}


def require(extra: str) -> None:
    module, need = _EXTRAS[extra]
    if find_spec(module) is None:
        raise ModelError(f"{need}. {install_advice(extra)}")
