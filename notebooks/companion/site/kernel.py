"""A Jupyter kernel that runs one notebook after another.

Importing the scientific libraries takes longer than most chapters do, so a worker pays for it once.
nbval still gives each chapter a kernel of its own, and holds it to the same outputs.
"""

import asyncio
import os
import sys
from pathlib import Path
from typing import Any, Self

from jupyter_client.asynchronous.client import AsyncKernelClient
from jupyter_client.manager import KernelManager

from companion.site.availability import anchor_data_dir, ignore_matplotlib_settings

PATIENCE = 120  # seconds, for a kernel to start on a busy machine
# Run once. It loads the fonts too, so that no page reports their first scan.
PREPARE = """
import gc
gc.disable()
import warnings, matplotlib.figure, pandas, gct._gctpls
gc.freeze()  # the libraries stay, so the garbage collector need never look at them
gc.enable()
get_ipython().first_filters = warnings.filters.copy()
"""
FORGET = """
import os, warnings, matplotlib
os.chdir({folder!r})
matplotlib.rcdefaults()
warnings.resetwarnings()
warnings.filters.extend(get_ipython().first_filters)
get_ipython().reset()
"""
NO_LABORATORY = "__import__('sys').modules['gct_lab'] = None"


class Kernel(KernelManager):
    """A kernel of this environment, which lives as long as its ``with`` block."""

    client_factory = AsyncKernelClient  # the kind that papermill needs

    def __enter__(self) -> Self:
        if sys.platform == "win32":  # pyzmq needs this; papermill sets it after our loop is made
            asyncio.set_event_loop_policy(asyncio.WindowsSelectorEventLoopPolicy())
        anchor_data_dir()
        ignore_matplotlib_settings()
        os.environ.setdefault("OMP_NUM_THREADS", "1")  # threads only slow many small fits down
        os.environ.setdefault("PYDEVD_DISABLE_FILE_VALIDATION", "1")  # older kernels would warn
        self.kernel_name = "python3"
        self.transport_encryption = "auto"
        self.clients: list[Any] = []
        self.prepared = False
        self.start_kernel(extra_arguments=["--HistoryManager.hist_file=:memory:"])
        return self

    def __exit__(self, *_: object) -> None:
        for client in self.clients:
            client.stop_channels()
        self.shutdown_kernel(now=True)

    def client(self, **options: Any) -> Any:
        """Make a client for papermill, which leaves closing it to us."""
        client = super().client(**options)
        self.clients.append(client)
        return client

    def start_afresh(self, folder: Path) -> None:
        """Move to a folder, and forget the last notebook's variables, style and warning filters."""
        if not self.prepared:
            self.run(PREPARE)
            self.prepared = True
        self.run(FORGET.format(folder=str(folder.absolute())))

    def run(self, code: str) -> None:
        """Run code that is no part of a notebook."""
        client = self.blocking_client()
        client.start_channels(iopub=False, stdin=False, hb=False, control=False)
        try:
            reply = client.execute(code, silent=True, reply=True, timeout=PATIENCE)["content"]
        finally:
            client.stop_channels()
        if reply["status"] != "ok":
            raise RuntimeError(f"The kernel failed: {reply['evalue']}")
