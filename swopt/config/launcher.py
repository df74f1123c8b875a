"""Hydra's launchers, for runs whose configs are already composed and checked.

Hydra's own sweeper is passed over: it would save a tracking address's password in
`multirun.yaml`, and stop at the first run that fails.
"""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from hydra._internal.callbacks import Callbacks
from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.types import HydraContext

from swopt.config.loader import compose, hydra_loader, literal
from swopt.config.overrides import Override
from swopt.errors import InputError
from swopt.execution.executor import available_cores

Value = TypeVar("Value")


class Launcher:
    """The launcher that `hydra/launcher=` selects. `width` runs go at a time on this machine."""

    def __init__(self, overrides: Sequence[Override], config_dir: Path) -> None:
        self._config = compose(overrides, config_dir)
        self._context = HydraContext(hydra_loader(config_dir), Callbacks(self._config))
        hydra = self._config.hydra
        if hydra.runtime.choices["hydra/sweeper"] != "basic" or hydra.sweeper.params:
            raise InputError("hydra.sweeper is not used; list the values on the command line.")
        jobs = hydra.launcher.get("n_jobs", 1)
        if jobs == 0:
            raise InputError("hydra.launcher.n_jobs is 0; give 1 or more, or -1 for all cores.")
        self.width: int = jobs if jobs > 0 else max(available_cores() + 1 + jobs, 1)

    def launch(self, run: Callable[[int], Value], count: int, folder: Path) -> list[Value]:
        """Return `run` of each index below `count`. It must pickle, and raise nothing."""
        # Each job composes Hydra's part anew, and makes the folder that it names.
        self._config.hydra.sweep.dir = literal(str(folder))
        self._config.hydra.overrides.hydra.extend(["hydra.sweep.dir=.", "hydra.sweep.subdir=."])
        launcher = Plugins.instance().instantiate_launcher(
            hydra_context=self._context, task_function=partial(_nth, run), config=self._config
        )
        return [job.return_value for job in launcher.launch([[]] * count, initial_job_idx=0)]


def _nth(run: Callable[[int], Value], _: object) -> Value:
    return run(HydraConfig.get().job.num)
