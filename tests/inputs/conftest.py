import io

import pytest
from openpyxl import Workbook

import bfsp


@pytest.fixture
def read_text():
    """Reads text or bytes that have no file name to go by."""

    def read(content, **options):
        data = content.encode("utf-8") if isinstance(content, str) else content
        return bfsp.read(io.BytesIO(data), **options)

    return read


@pytest.fixture
def refusal(read_text):
    """The message with which some content is refused."""

    def refuse(content, **options):
        with pytest.raises(bfsp.InputError) as caught:
            read_text(content, **options)
        return str(caught.value)

    return refuse


@pytest.fixture
def workbook():
    """The bytes of a workbook with these sheets, each a list of rows."""

    def make(change=lambda book: None, **sheets):
        book = Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        change(book)
        file = io.BytesIO()
        book.save(file)
        return file.getvalue()

    return make
