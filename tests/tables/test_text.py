import gzip

import pytest

from gpushape.errors import GpushapeWarning, InputError
from gpushape.tables import limits, read_table, read_text

TEXT = "name,x\nŠteins é,1\n"


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "file").write_bytes(content)
        return tmp_path / "file"

    return save


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_encodings_endings_and_gzip(saved, encoding, ending, pack):
    assert read_text(saved(pack(TEXT.replace("\n", ending).encode(encoding)))) == TEXT


def test_a_legacy_code_page_is_read_and_named(saved):
    with pytest.warns(GpushapeWarning, match="line 2.*Windows-1252"):
        assert read_text(saved(TEXT.encode("cp1252"))) == TEXT


def test_one_stray_byte_does_not_spoil_utf8(saved):
    with pytest.warns(GpushapeWarning, match="stray"):
        assert read_text(saved(TEXT.encode() + b"\xff")) == TEXT + "\ufffd"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"PK\x03\x04...", "save the sheet as CSV"),
        (bytes(range(256)) * 4, "not a text file"),
        (gzip.compress(TEXT.encode())[:-9], "damaged gzip"),
        (TEXT.encode("utf-16")[:-1], "damaged utf-16"),
    ],
    ids=["workbook", "binary", "gzip", "utf-16"],
)
def test_what_is_not_text_is_named(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_text(saved(content))


def test_a_missing_file_and_a_folder(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(InputError, match="check the path"):
            read_text(path)


def test_the_limit_on_unpacked_size(saved, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="more than the limit"):
        read_text(saved(gzip.compress(b"1,2\n" * 300)))


def test_the_limit_on_packing(saved):
    with pytest.raises(InputError, match="500 times its size"):
        read_text(saved(gzip.compress(b"a" * (8 << 20)) * 12))


def test_the_limit_on_line_length(saved):
    with pytest.raises(InputError, match="line 3 is longer than the limit of 100,000"):
        read_table(saved(b"a,b\n1,2\n" + b"x" * 200_000), lambda cells: "a" in cells)
