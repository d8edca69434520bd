"""What more workers would give: `python -m benchmarks.splitting CHECKPOINT` replays its cubes."""

import heapq
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from benchmarks.report import duration, table
from lexverify.conjectures.cubes import Cube, path_of

WORKERS = 1, 2, 10, 100


def replay(records: Mapping[Cube, Any], workers: int) -> float:
    """The seconds to the end, if each cube takes what it took and starts in the product's order."""
    now = 0.0
    waiting: list[tuple[str, Cube]] = [("", ())]
    running: list[tuple[float, Cube]] = []
    while waiting or running:
        while waiting and len(running) < workers:
            _, cube = heapq.heappop(waiting)
            if cube not in records:
                raise click.ClickException("A size in the checkpoint is not finished.")
            heapq.heappush(running, (now + records[cube]["seconds"], cube))
        now, cube = heapq.heappop(running)
        for piece in records[cube].get("pieces", ()):
            heapq.heappush(waiting, (path_of(piece["cube"]), tuple(piece["cube"])))
    return now


@click.command()
@click.argument("checkpoint", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(checkpoint: Path) -> None:
    """Estimate the speed-up for each size that was split."""
    rows = []
    for size in sorted({path.name.partition("-")[0] for path in checkpoint.glob("*x*-*.json")}):
        paths = [checkpoint / f"{size}.json", *checkpoint.glob(f"{size}-*.json")]
        records = {tuple(r["cube"]): r for r in (json.loads(path.read_text()) for path in paths)}
        alone, *shared = (replay(records, workers) for workers in WORKERS)
        cubes = sum("holds" in record for record in records.values())
        rows.append([size, str(cubes), duration(alone), *(f"{alone / s:.1f}×" for s in shared)])
    head = "size", "cubes", "one worker", *(f"{workers} workers" for workers in WORKERS[1:])
    click.echo("\n".join(table(head, rows)))


if __name__ == "__main__":
    main()
