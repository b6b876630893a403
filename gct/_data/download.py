"""Finding a published file, or downloading it under its checksum."""

import hashlib
import os
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_cache_path

RETRIES = 2  # of each source, after a pause


class Published(NamedTuple):
    """A data file. ``sources`` are tried in order, each with the SHA-256 sum of what it serves."""

    name: str
    sha256: str
    sources: Mapping[str, str]

    def read(self, path: str | os.PathLike[str] | None = None) -> bytes:
        """Read it from ``path``, else from GCT_DATA_DIR, else from the cache, and verify it."""
        file = self._locate(path)
        content = file.read_bytes()
        if hashlib.sha256(content).hexdigest() != self.sha256:
            raise ValueError(
                f"{file} is not the published {self.name}: its checksum differs, so it is cut "
                f"short, altered or still zipped. {self._remedy(file.with_name(self.name))}"
            )
        return content

    def _remedy(self, file: Path) -> str:
        url = next(iter(self.sources))
        return (
            f"Download {url}{', unzip it' * url.endswith('.zip')} and save {self.name} as {file}, "
            "or set GCT_DATA_DIR to a folder that holds it."
        )

    def _locate(self, path: str | os.PathLike[str] | None) -> Path:
        if given := path or os.environ.get("GCT_DATA_DIR"):
            file = Path(given).expanduser()
            if not file.is_file() and file.suffix.lower() != Path(self.name).suffix:
                file /= self.name
            if not file.is_file():
                raise FileNotFoundError(f"There is no data at {file}. {self._remedy(file)}")
            return file
        file = user_cache_path("gct") / self.name
        if not file.is_file():
            self._download(file)
        return file

    def _download(self, file: Path) -> None:
        if os.environ.get("GCT_OFFLINE", "").strip().lower() not in ("", "0", "false", "no"):
            raise FileNotFoundError(
                f"{self.name} is not in the cache, and GCT_OFFLINE forbids a download. "
                f"{self._remedy(file)}"
            )
        import pooch  # slow to load, and needed only this once

        errors = []
        for url, sha256 in self.sources.items():
            name = self.name + ".zip" * url.endswith(".zip")
            store = pooch.Pooch(
                file.parent, "", {name: sha256}, {name: url}, retry_if_failed=RETRIES
            )
            try:
                fetched = store.fetch(name)
                if name != self.name:
                    partial = file.with_suffix(f".{os.getpid()}.part")
                    with zipfile.ZipFile(fetched) as members:
                        partial.write_bytes(members.read(self.name))
                    partial.replace(file)
                return
            except (OSError, ValueError) as error:  # no network, an HTTP error, or a wrong sum
                errors.append(str(error))
        raise FileNotFoundError(
            f"{self.name} could not be downloaded ({'; '.join(errors)}). {self._remedy(file)}"
        )
