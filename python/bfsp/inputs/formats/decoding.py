"""From a file to text, whichever way it was saved."""

import codecs
import os
import re
import unicodedata
from pathlib import Path
from typing import IO, Any

from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.inputs.formats.opened import confinement, record
from bfsp.model.limits import MAX_FILE_BYTES

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The content of a file that is within the size limit."""
    if (files := confinement()) is not None:
        return files.read(path)
    try:
        if Path(path).is_dir():
            raise InputError(f"{path}: this is a folder, not a file")
        with Path(path).open("rb") as file:
            return bytes(read_stream(file, str(path)))
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: can't be read: {cause}") from None


def read_stream(stream: IO[Any], source: str) -> Any:
    """All the bytes or text of an open file. It is counted as it comes: a pipe has no size."""
    record(stream, source)
    parts, size = [], 0
    while part := stream.read(2**20):
        parts.append(part)
        size += len(part)
        if size > MAX_FILE_BYTES:
            raise InputError(f"{source}: larger than {MAX_FILE_BYTES // 2**20} MB, the limit")
    return parts[0][:0].join(parts) if parts else b""


def decode(data: bytes) -> str:
    """The text, without a byte-order mark and with \\n for every line end. It never fails."""
    return decode_or_guess(data)[0]


def decode_as(data: bytes, encoding: str) -> str:
    try:
        return tidy(data.decode(encoding))
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"--encoding: row {row} is not valid {encoding}") from None
    except (LookupError, ValueError, TypeError):
        cause = "is unknown; try one such as utf-8, cp1250 or shift_jis"
        raise InputError(f"--encoding: {quoted(str(encoding))} {cause}") from None


def decode_or_guess(data: bytes) -> tuple[str, str | None]:
    """The text, and the name of the code page if that had to be guessed."""
    wide = next((name for mark, name in _MARKS if data.startswith(mark)), _unmarked_utf16(data))
    if wide:
        return tidy(data.decode(wide, errors="replace")), None
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return tidy(data.decode("utf-8")), None
    except UnicodeDecodeError:
        text = data.decode("utf-8", errors="replace")
        damaged = text.count("\ufffd")
        if len(text) - len(text.encode("ascii", errors="ignore")) >= 2 * damaged and damaged < 4:
            return tidy(text), "UTF-8 with damaged characters"
        code_page = _guess_code_page(data)
        return tidy(data.decode(code_page, errors="replace")), code_page


def tidy(text: str) -> str:
    """Drops byte-order marks and DOS's end-of-file mark, and makes every line end a \\n."""
    # macOS may write ä as a and two dots, which must be the same name.
    text = unicodedata.normalize("NFC", text.replace("\ufeff", "").rstrip("\x1a"))
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and separators leave every other byte zero."""
    even, odd = data[0:2000:2], data[1:2000:2]
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 4 and low.count(0) < len(low) / 10:
            return name
    return None


_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp850")
_CODE_PAGES_OF_ASIA = ("cp932", "gb18030", "cp949", "cp950", "cp874")
# Signs of another code page: a symbol that Western names lack, or a run of accented letters.
_NOT_WESTERN = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d\xb3\xb9\xbf\xde\xf0\xfd\xfe]|[\xc0-\xff]{3}|[\x80-\xff]{4}"
    rb"|[A-Za-z][\x80-\x90\x98-\x9f\xa1-\xa9\xaf\xb1]+[a-z]|[\x80-\x9f\xa1-\xff][\x80-\x9f\xa1-\xbf]"
)


def _guess_code_page(data: bytes) -> str:
    # Only the words say anything about the code page; the numbers would drown them.
    start = max(0, re.search(rb"[\x80-\xff]|\Z", data).start() - 100)  # type: ignore[union-attr]
    words = re.findall(rb"[\x40-\xff]+", data[start : start + 200_000])
    sample = b" ".join(word for word in dict.fromkeys(words) if not word.isascii())[:4000]
    if not _NOT_WESTERN.search(sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    # Two-byte scripts use the whole upper half; Cyrillic and Greek letters only its top.
    of_asia = _CODE_PAGES_OF_ASIA if re.search(rb"[\x80-\xbf]", sample) else ()
    best = from_bytes(sample, cp_isolation=[*_CODE_PAGES, *of_asia]).best()
    if best and best.encoding == "cp949" and re.search("[\u4e00-\u9fff]", str(best)):
        return "gb18030"  # The two share their bytes, and today's Korean has few Chinese signs.
    return best.encoding if best else "cp1252"
