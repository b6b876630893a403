"""Open the notebooks in JupyterLab: make lab. Further arguments go to JupyterLab."""

import os
import sys

from companion import ROOT
from companion.site.availability import anchor_data_dir


def main() -> None:
    from jupyterlab.labapp import LabApp

    anchor_data_dir()
    options = [
        f"--ServerApp.root_dir={ROOT}",
        "--LabApp.default_url=/lab/tree/notebooks/index.ipynb",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--allow-root")
    by_name = {option.split("=")[0]: option for option in options + sys.argv[1:]}  # the last wins
    LabApp.launch_instance(list(by_name.values()))


if __name__ == "__main__":
    main()
