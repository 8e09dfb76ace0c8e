"""JSON and arrays together in one .npz file, which needs no pickle."""

import io
import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from ...core import Arrays


def pack(about: Any, arrays: Arrays) -> bytes:
    # Members are numbered, so that a user's text in a key never becomes a path in the archive.
    header = json.dumps({"about": about, "keys": list(arrays)}).encode()
    buffer = io.BytesIO()
    np.savez(buffer, *arrays.values(), header=np.frombuffer(header, np.uint8), allow_pickle=False)
    return buffer.getvalue()


def unpack(path: Path) -> tuple[Any, dict[str, Any]]:
    """ValueError if the file is missing or damaged."""
    try:
        with np.load(io.BytesIO(path.read_bytes()), allow_pickle=False) as stored:
            header = json.loads(stored["header"].tobytes())
            return header["about"], {
                key: stored[f"arr_{at}"] for at, key in enumerate(header["keys"])
            }
    except (OSError, KeyError, EOFError, TypeError, zipfile.BadZipFile) as error:
        raise ValueError(str(error)) from None
