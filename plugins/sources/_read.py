"""Reading one recording, in whichever format."""

from pathlib import Path

from ...core import DataError, Recording, SpecError
from ._assemble import Contents, Options, assemble
from ._paths import ARRAYS, TEXT, ending
from ._sidecars import with_sidecars


def read(path: Path, options: Options) -> Recording:
    try:
        if path.is_file() and path.stat().st_size == 0:
            raise DataError("the file is empty. Copy it again")
        return assemble(with_sidecars(_contents(path, options), path), options)
    except (DataError, SpecError) as error:
        cause = str(error).removeprefix(f"{path} ").rstrip(".")
        raise DataError(f"{path.name}: {cause}") from None
    except MemoryError:
        raise DataError(f"{path.name} does not fit in memory. Try fewer jobs") from None
    except Exception as error:  # The libraries' readers raise nearly every type on a damaged file.
        cause = " ".join(str(error).split())[:300] or type(error).__name__
        raise DataError(
            f"{path.name} cannot be read ({cause}). Check that it is whole, that the files it "
            "belongs with lie beside it, and that its ending matches its format"
        ) from None


def _contents(path: Path, options: Options) -> Contents:
    kind = ending(path)
    if kind in TEXT or (path.is_dir() and kind != ".mff"):
        from ._text import read_channel_files, read_columns

        return (read_channel_files if path.is_dir() else read_columns)(path, options)
    if kind in ARRAYS:
        from ._arrays import read_arrays

        return read_arrays(path, options)
    if kind in (".edf", ".bdf"):
        from ._edf import read_edf

        return read_edf(path, options.rename)
    return _through_mne(path)


def _through_mne(path: Path) -> Contents:
    import mne

    from ._from_mne import contents_of

    name = path.name.casefold()
    if name.endswith(("epo.fif", "epo.fif.gz")):
        return contents_of(mne.read_epochs(path, verbose="error"))
    if name.endswith(".data"):
        return contents_of(mne.io.read_raw_nicolet(path, "eeg", verbose="error"))
    try:
        return contents_of(mne.io.read_raw(path, verbose="error"))
    except TypeError:
        if not name.endswith(".set"):
            raise
        return contents_of(mne.read_epochs_eeglab(path, verbose="error"))
