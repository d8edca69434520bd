"""Running independent tasks, in local processes or on a Dask cluster."""

from lexverify.parallel.tasks import run_tasks

__all__ = ["run_tasks"]
