"""An export out of the archive that it was saved in: `.planpro` and `.railmlx` are ZIP files."""

import gzip
import io
import lzma
import zipfile
import zlib
from typing import IO

from lc.files.document import MAX_BYTES
from lc.files.problems import InputError, Problem

_ENDINGS = (".xml", ".ppxml", ".railml", ".json")


def unpacked(data: bytes, file: str) -> bytes:
    """Nothing is written to disk, and no more than the limit is ever unpacked."""
    try:
        if not (packed := _opened(data, file)):
            return data
        with packed:
            data = packed.read(MAX_BYTES + 1)
    except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, lzma.LZMAError, zlib.error) as error:
        cause = f"the archive cannot be unpacked ({str(error)[:80]})"
        raise InputError(Problem(file, None, cause, "Unpack it yourself, or export it again.")) from None
    if len(data) > MAX_BYTES:
        cause = f"unpacked, the file is over the limit of {MAX_BYTES >> 20} MB"
        raise InputError(Problem(file, None, cause, "Export one station."))
    return data


def _opened(data: bytes, file: str) -> IO[bytes] | gzip.GzipFile | None:
    if data.startswith(b"\xfd7zXZ"):
        return lzma.LZMAFile(io.BytesIO(data))
    if data.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=io.BytesIO(data))
    if not data.startswith(b"PK\3\4"):
        return None
    archive = zipfile.ZipFile(io.BytesIO(data))
    # The other methods unpack a whole block at once, however large.
    plain = (each for each in archive.infolist() if each.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED))
    names = [each.filename for each in plain if each.filename.lower().endswith(_ENDINGS)]
    found = [name for name in names if name == "content.xml"] or [
        name for name in names if not name.lower().startswith(("manifest", "__macosx/", "meta-inf/"))
    ]
    if len(found) != 1:
        cause = f"the archive holds {len(found)} files that could be the export"
        raise InputError(Problem(file, None, cause, "Unpack it, and give the one that you mean."))
    return archive.open(found[0])
