"""Load no more of MLflow than records a run, which halves the time that its import takes."""

import sys
from contextlib import suppress
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, cast

# MLflow loads these only if it can, for data sets and models. They would take 100 MB.
_OPTIONAL = ("pandas", "scipy", "sklearn", "pyarrow", "pygments")
# These it always loads, for language models, data sets and deployment. Stand-ins take their place.
_UNUSED = (
    "mlflow.genai.", "mlflow.gateway.", "mlflow.models.", "mlflow.projects.", "mlflow.data.",
    "mlflow.tracing.distributed.", "mlflow.utils.providers.", "mlflow.utils.env_pack.",
)  # fmt: skip
_UNUSED_BY_SQLITE = ("alembic.ddl.postgresql.", "alembic.ddl.mssql.", "alembic.ddl.mysql.")


def load_mlflow(scheme: str, *, whole: bool) -> bool:
    """Import MLflow's client, and the store for an address's scheme. Tell whether that has worked.

    A version of MLflow may not load with stand-ins. A new process must then load it `whole`.
    """
    if not whole:
        sys.modules.update(cast(Any, dict.fromkeys(_OPTIONAL)))
        sys.meta_path.insert(0, _StandIns(_UNUSED + _UNUSED_BY_SQLITE * (scheme == "sqlite")))
    with suppress(Exception):
        import_module("mlflow.store.tracking.sqlalchemy_store" if "sql" in scheme else "mlflow")
        return True
    return False


class _StandIns:
    """Finds and loads a module that has an empty class under every name."""

    def __init__(self, prefixes: tuple[str, ...]) -> None:
        self._prefixes = prefixes

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        unused = f"{name}.".startswith(self._prefixes)
        return ModuleSpec(name, cast(Any, self), is_package=True) if unused else None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _StandIn(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        pass


class _StandIn(ModuleType):
    def __getattr__(self, name: str) -> type:
        if name.startswith("__"):
            raise AttributeError(name)
        return type(name, (), {})
