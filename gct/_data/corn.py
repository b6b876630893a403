"""Finding, checking and reading the Cargill corn data."""

import hashlib
import io
import os
import zipfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path
from scipy.io import loadmat

from gct._arrays import Array

URL = "https://eigenvector.com/wp-content/uploads/2019/06/corn.mat_.zip"
ARCHIVE_SHA256 = "8a2d1a03648b6ad334caaafa5d8377bf945ba1477a5082c4963d705d07cca795"
FILE_SHA256 = "e28fd4be274a54ca57b1f2c67ef5a8bf4981f8314bcc73e4c64836fe658c46b5"
FILE = "corn.mat"
INSTRUMENTS = ("m5", "mp5", "mp6")
PROPERTIES = ("moisture", "oil", "protein", "starch")


@dataclass(frozen=True, repr=False, eq=False)
class Corn:
    """The corn data; see :func:`load_corn`."""

    wavelengths: Array
    spectra: dict[str, Array]
    glass: dict[str, Array]
    properties: dict[str, Array]


def load_corn(path: str | os.PathLike[str] | None = None) -> Corn:
    """Load the near-infrared spectra of 80 corn samples on three instruments.

    The data was measured at Cargill and is distributed by Eigenvector Research. It is read
    from ``path``, else from the folder ``GCT_DATA_DIR``, else from the user's cache, which
    is filled by a download unless ``GCT_OFFLINE=1``. Its checksum is verified every time.

    Parameters
    ----------
    path : path, optional
        The file ``corn.mat``, or the folder that holds it.

    Returns
    -------
    Corn
        With ``wavelengths`` (700 values in nm); ``spectra`` (80 x 700) and ``glass`` (3 or
        4 x 700), both dictionaries with the keys "m5", "mp5" and "mp6"; and ``properties``,
        a dictionary of "moisture", "oil", "protein" and "starch" (80 values each, in %).

    Raises
    ------
    FileNotFoundError
        If there is no file and none can be downloaded.
    ValueError
        If the file is cut short or altered.
    """
    file = _locate(path)
    content = file.read_bytes()
    if hashlib.sha256(content).hexdigest() != FILE_SHA256:
        raise ValueError(
            f"{file} is not the published {FILE}: its checksum differs, so it is cut short, "
            f"altered or still zipped. {_remedy(file.with_name(FILE))}"
        )
    raw = loadmat(io.BytesIO(content))

    def values(name: str) -> Array:
        return np.ascontiguousarray(raw[name]["data"][0, 0], dtype=np.float64)

    return Corn(
        wavelengths=raw["m5spec"]["axisscale"][0, 0][1, 0].ravel().astype(np.float64),
        spectra={name: values(f"{name}spec") for name in INSTRUMENTS},
        glass={name: values(f"{name}nbs") for name in INSTRUMENTS},
        properties=dict(zip(PROPERTIES, values("propvals").T.copy(), strict=True)),
    )


def _remedy(file: Path) -> str:
    return (
        f"Download {URL}, unzip it and save {FILE} as {file}, "
        "or set GCT_DATA_DIR to a folder that holds it."
    )


def _locate(path: str | os.PathLike[str] | None) -> Path:
    if given := path or os.environ.get("GCT_DATA_DIR"):
        file = Path(given).expanduser()
        if not file.is_file() and file.suffix.lower() != ".mat":
            file /= FILE
        if not file.is_file():
            raise FileNotFoundError(f"There is no corn data at {file}. {_remedy(file)}")
        return file
    file = user_cache_path("gct") / FILE
    if not file.is_file():
        _download(file)
    return file


def _download(file: Path) -> None:
    if os.environ.get("GCT_OFFLINE", "").strip().lower() not in ("", "0", "false", "no"):
        raise FileNotFoundError(
            f"The corn data is not in the cache, and GCT_OFFLINE forbids a download. "
            f"{_remedy(file)}"
        )
    import pooch  # slow to load, and needed only this once

    try:
        archive = pooch.retrieve(
            URL, f"sha256:{ARCHIVE_SHA256}", fname=f"{FILE}.zip", path=file.parent
        )
        partial = file.with_suffix(f".{os.getpid()}.part")
        with zipfile.ZipFile(archive) as members:
            partial.write_bytes(members.read(FILE))
        partial.replace(file)
    except (OSError, ValueError) as error:  # no network, an HTTP error, or a wrong checksum
        raise FileNotFoundError(
            f"The corn data could not be downloaded ({error}). {_remedy(file)}"
        ) from error
