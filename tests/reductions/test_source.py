import bz2
import gzip
import lzma

import pytest

from reductions import source
from reductions.errors import InputError
from reductions.source import Source

TEXT = "first line, ¬x\nsecond é\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_every_way_to_save_gives_the_same_text(encoding, ending):
    assert Source("x", TEXT.replace("\n", ending).encode(encoding)).text() == TEXT


@pytest.mark.parametrize("module", [gzip, lzma, bz2])
def test_compression_is_undone_up_to_the_limit(module, monkeypatch):
    packed = module.compress(TEXT.encode() * 1000)
    assert Source("x", packed).text() == TEXT * 1000
    with pytest.raises(InputError, match="damaged"):
        Source("x", packed[:-9]).text()
    monkeypatch.setattr(source, "MAX_BYTES", len(TEXT.encode()) * 1000)
    assert Source("x", packed).text() == TEXT * 1000
    monkeypatch.setattr(source, "MAX_BYTES", 5000)
    with pytest.raises(InputError, match="limit"):
        Source("x", packed).text()


def test_binary_data_is_refused_with_its_line():
    with pytest.raises(InputError, match=r"line 2: .* not text"):
        Source("x", b"some text\nand \0 more").text()


def test_different_legacy_bytes_stay_different():
    assert len({Source("x", b"a%cb" % byte).text() for byte in range(128, 256)}) == 128
