"""The workbooks in an IDNO's zip."""

import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from zipfile import BadZipFile, ZipFile, ZipInfo

from customers.files.problems import BadFile, Findings
from customers.files.source import Source
from customers.files.workbooks import read_sheets
from transition.charges.schedules.cells import Rows

#: Published zips hold about fourteen workbooks, each under 1 MB.
MOST_WORKBOOKS = 200
MOST_BYTES = 50 * 2**20
_ENDINGS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_DAMAGE = (BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def is_archive(source: Source) -> bool:
    """A workbook is a zip too."""
    try:
        with ZipFile(source.path) as archive:
            return not {"[Content_Types].xml", "mimetype"} & set(archive.namelist())
    except _DAMAGE:
        return False


def workbooks(source: Source, findings: Findings) -> Iterator[tuple[str, dict[str, Rows]]]:
    """Each workbook's name and sheets. One that cannot be opened is a bad row."""
    with ZipFile(source.path) as archive, TemporaryDirectory() as folder:
        members = sorted(filter(_is_content, archive.infolist()), key=lambda member: member.filename)
        if len(members) > MOST_WORKBOOKS:
            raise BadFile(source.name, f"it holds more than {MOST_WORKBOOKS} files; give one year's workbooks")
        for member in members:
            name = "".join(filter(str.isprintable, PurePosixPath(member.filename).name))
            if not name.lower().endswith(_ENDINGS):
                findings.note(f"Passed over {name}, which is not a workbook.")
                continue
            try:
                yield name, _read(archive, member, name, Path(folder) / "workbook")
            except BadFile as bad:
                findings.add(name, 1, "", bad.cause)


def _is_content(member: ZipInfo) -> bool:
    path = PurePosixPath(member.filename)
    return not (member.is_dir() or "__MACOSX" in path.parts or path.name.startswith((".", "~$")))


def _read(archive: ZipFile, member: ZipInfo, name: str, path: Path) -> dict[str, Rows]:
    if member.file_size > MOST_BYTES:
        raise BadFile(name, f"it is over {MOST_BYTES // 2**20} MB, which is too large for a schedule of charges")
    try:
        with archive.open(member) as packed:
            path.write_bytes(packed.read(MOST_BYTES))
    except _DAMAGE:
        raise BadFile(name, "it cannot be unpacked, as the zip is damaged or has a password") from None
    return dict(read_sheets(path, name))
