"""Unpack zip and tar archives, and compressed binary files, into a temporary folder."""

import shutil
import tarfile
import zipfile
from pathlib import Path, PurePosixPath
from typing import IO

from ._limits import check_expansion
from ._streams import open_bytes

_MOST_MEMBERS = 200_000


def check_zip(path: Path) -> list[str]:
    """Give the names of the members, if they are within the limits."""
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    _check_count(len(members))
    # zipfile never gives more of a member than its declared size.
    check_expansion(sum(member.file_size for member in members), path.stat().st_size)
    if any(member.flag_bits & 1 for member in members):
        raise ValueError("The archive has a password. Unpack it and read the result.")
    return [member.filename for member in members]


def unpack_zip(path: Path, folder: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            if not member.is_dir():
                with archive.open(member) as source:
                    _write(source, folder, member.filename)


def unpack_tar(path: Path, folder: Path) -> None:
    n_bytes = 0
    with open_bytes(path) as stream, tarfile.open(fileobj=stream, mode="r|") as archive:
        for number, member in enumerate(archive):
            _check_count(number)
            n_bytes += member.size
            check_expansion(n_bytes, path.stat().st_size)
            if member.isfile() and (source := archive.extractfile(member)):
                _write(source, folder, member.name)


def decompress(path: Path, folder: Path) -> None:
    with open_bytes(path) as source:
        _write(source, folder, path.stem)


def _check_count(n_members: int) -> None:
    if n_members > _MOST_MEMBERS:
        raise ValueError(f"The archive is past the limit of {_MOST_MEMBERS:,} files.")


def _write(source: IO[bytes], folder: Path, name: str) -> None:
    """Write a plain file, and only below `folder`."""
    parts = PurePosixPath(name.replace("\\", "/").replace(":", "_")).parts
    parts = tuple(part for part in parts if part.strip("/.") != "")
    if parts and "__MACOSX" not in parts:
        target = folder.joinpath(*parts)
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("wb") as file:
            shutil.copyfileobj(source, file)
