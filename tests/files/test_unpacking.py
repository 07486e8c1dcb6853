"""Compressed input is read like plain input, and damage is named."""

import bz2
import gzip
import io
import lzma
import zipfile

import pytest

from flowpart import InputError
from tests.support.tables import ABC, CLEAN, loaded, read


def zipped(data, *others):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("export/calls.csv", data)
        for name in others:
            archive.writestr(name, "")
    return buffer.getvalue()


PACKERS = {"gzip": gzip.compress, "bzip2": bz2.compress, "xz": lzma.compress, "zip": zipped}
each_packer = pytest.mark.parametrize("kind", PACKERS)


@each_packer
def test_a_compressed_trace_and_placement_are_read(kind):
    pack = PACKERS[kind]
    assert read(pack(CLEAN.encode("utf-16"))) == ABC
    assert loaded(CLEAN, pack(b"a,0\nb,1\nc,1\n")).instance.home == (0, 1, 1)


@each_packer
@pytest.mark.parametrize("damage", ["cut", "flipped"])
def test_damage_is_named(kind, damage):
    data = bytearray(PACKERS[kind]("".join(f"{n},{n + 1}\n" for n in range(9000)).encode()))
    if damage == "cut":
        del data[-30:]
    else:
        data[-200] ^= 0x55
    # bzip2 gives out a damaged block before it checks it, so the text's error may come first.
    cause = "line" if (kind, damage) == ("bzip2", "flipped") else f"{kind} .*damaged or cut off"
    with pytest.raises(InputError, match=cause):
        loaded(bytes(data))


each_stream = pytest.mark.parametrize("kind", ["gzip", "bzip2", "xz"])


@each_stream
@pytest.mark.parametrize("padding", [0, 4, 200_000])
def test_every_stream_is_read_whatever_the_padding(kind, padding):
    streams = (PACKERS[kind](part) for part in (b"a,b\n", b"", b"b,c\nc", b",a\n"))
    assert read(b"".join(stream + bytes(padding) for stream in streams)) == ABC


@each_stream
@pytest.mark.parametrize("damage", ["start", "middle", "cut", "text"])
def test_damage_after_the_first_stream_is_named(kind, damage):
    first = PACKERS[kind](CLEAN.encode())
    second = {
        "start": b"?" + first[1:],
        "middle": first[:14] + bytes(8) + first[22:],
        "cut": first[:5],
        "text": b"a,b\n",
    }
    with pytest.raises(InputError, match=f"the {kind} data is damaged or cut off"):
        loaded(first + second[damage])


def test_what_a_mac_adds_to_a_zip_is_no_second_file():
    data = zipped(gzip.compress(CLEAN.encode()), "export/", "__MACOSX/export/._calls.csv")
    assert read(data) == ABC


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ("README", "2 files .export/calls.csv, README"),
        ("[Content_Types].xml", "if it is a spreadsheet"),
    ],
)
def test_a_zip_of_several_files_is_refused(other, message):
    with pytest.raises(InputError, match=message):
        loaded(zipped(CLEAN, other))
