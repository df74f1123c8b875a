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

from swopt.config.loader import hydra_config, hydra_loader, our_hydra_version
from swopt.config.overrides import Override, literal
from swopt.config.saved import read_saved
from swopt.errors import InputError
from swopt.execution.executor import available_cores
from swopt.language import say

Value = TypeVar("Value")


class Launcher:
    """The launcher that `hydra/launcher=` selects. `width` runs go at a time on this machine."""

    def __init__(self, overrides: Sequence[Override], config_dir: Path) -> None:
        self._config = hydra_config(read_saved(overrides, config_dir)[1], config_dir)
        self._context = HydraContext(hydra_loader(config_dir), Callbacks(self._config))
        jobs = self._config.hydra.launcher.get("n_jobs", 1)
        if jobs == 0:
            raise InputError(
                say("hydra.launcher.n_jobs is 0; give 1 or more, or -1 for all cores.")
            )
        self.width: int = jobs if jobs > 0 else max(available_cores() + 1 + jobs, 1)

    def launch(self, run: Callable[[int], Value], count: int, folder: Path) -> list[Value]:
        """Return `run` of each index below `count`. It must pickle, and raise nothing."""
        # Each job composes Hydra's part anew, and makes the folder that it names.
        self._config.hydra.sweep.dir = literal(str(folder))
        launcher = Plugins.instance().instantiate_launcher(
            hydra_context=self._context, task_function=partial(_nth, run), config=self._config
        )
        with our_hydra_version():
            return [job.return_value for job in launcher.launch([[]] * count, initial_job_idx=0)]


def _nth(run: Callable[[int], Value], _: object) -> Value:
    return run(HydraConfig.get().job.num)
