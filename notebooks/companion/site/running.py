"""Running notebooks with papermill."""

import os
import sys
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from pathlib import Path
from queue import SimpleQueue
from typing import Any

import nbformat
import papermill
from nbclient.exceptions import DeadKernelError

from companion.site.availability import strict
from companion.site.kernel import Kernel
from companion.site.prose import fill, outputs

# Started first, so that the workers end together.
SLOW = ["replication", "latent_variables", "standards", "controls", "comparison", "trial"]
MOST_WORKERS = 4  # further kernels would spend longer on their imports than on notebooks
KERNELSPEC = {"display_name": "Python 3", "language": "python", "name": "python3"}
Notebooks = dict[str, nbformat.NotebookNode]


def execute_in(
    kernel: Kernel,
    notebook: Path,
    folder: Path,
    parameters: Mapping[str, Any] | None = None,
    progress: bool = False,
) -> nbformat.NotebookNode:
    """Run a notebook in a kernel that may have run others before."""
    kernel.start_afresh(folder)
    try:
        result = papermill.execute_notebook(
            notebook,
            None,
            parameters,
            kernel_name="python3",  # whatever kernel it was saved under
            km=kernel,
            progress_bar=progress,
            request_save_on_cell_execute=False,
        )
    except papermill.PapermillExecutionError as error:
        if error.ename == "ValueError":  # bad input, whose message says all
            raise ValueError(error.evalue) from None
        place = f"{notebook.name}, code cell {error.exec_count}"
        raise ValueError(f"{error.evalue} ({error.ename} in {place})") from None
    except DeadKernelError:
        raise ValueError(
            f"The Python that ran {notebook.name} has died, most likely for want of memory. "
            "Close other programs, or use fewer samples or channels."
        ) from None
    _drop_what_varies(result)
    if missing := fill(result):
        raise ValueError(f"{notebook.name} never quotes {', '.join(missing)}, which its text uses.")
    return result


def _drop_what_varies(notebook: nbformat.NotebookNode) -> None:
    """Remove the timings, paths and versions, which would differ on every run."""
    for part in (notebook, *notebook.cells):
        part.metadata.pop("papermill", None)
        part.metadata.pop("execution", None)
        if not part.metadata.get("tags"):
            part.metadata.pop("tags", None)
    notebook.metadata.kernelspec = KERNELSPEC
    notebook.metadata.language_info.pop("version", None)


def run_all(notebooks: list[Path]) -> Notebooks:
    """Run notebooks side by side, each in its own folder, reporting as they finish."""
    print(f"Running {len(notebooks)} notebooks with papermill", flush=True)
    n_workers = max(min(len(notebooks), os.cpu_count() or 1, MOST_WORKERS), 1)
    idle: SimpleQueue[Kernel] = SimpleQueue()

    def run(notebook: Path) -> tuple[nbformat.NotebookNode, float]:
        kernel = idle.get()
        start = time.perf_counter()
        try:
            result = execute_in(kernel, notebook, notebook.parent)
            return result, time.perf_counter() - start
        finally:
            idle.put(kernel)

    results = {}
    with ExitStack() as cleanup:
        pool = ThreadPoolExecutor(n_workers)
        for _ in range(n_workers):
            idle.put(cleanup.enter_context(Kernel()))
        cleanup.callback(pool.shutdown, cancel_futures=True)
        order = sorted(notebooks, key=lambda notebook: notebook.stem not in SLOW)
        names = {pool.submit(run, notebook): notebook.name for notebook in order}
        for done, job in enumerate(as_completed(names), start=1):
            name = names[job]
            if error := job.exception():
                sys.exit(f"{name} failed. {error}")
            results[name], seconds = job.result()
            print(f"[{done}/{len(names)}] {name} ({seconds:.0f} s)", flush=True)
            _pass_on_warnings(name, results[name])
    return results


def _pass_on_warnings(name: str, notebook: nbformat.NotebookNode) -> None:
    for output in outputs(notebook):
        if output.get("name") == "stderr":
            print(f"  {output['text'].strip()}", flush=True)
            if strict():
                sys.exit(f"{name} gave that warning, and CI=true allows none.")
