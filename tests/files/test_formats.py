import contextlib
import gzip
import io
import struct
import wave
import zipfile
import zlib

import h5py
import numpy as np
import pytest
from numpy.testing import assert_equal
from PIL import Image
from scipy import sparse
from scipy.io import mmwrite, savemat, wavfile

A = np.arange(6.0).reshape(2, 3)
Z = A + 1j * A[::-1]
LIMIT = 1_000_000


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def assert_sparse(found, expected):
    assert isinstance(found, sparse.csr_array)
    assert found.dtype == expected.dtype
    assert_equal(found.toarray(), expected)


def matlab_73(fill):
    def write(file):
        with h5py.File(file, "w", userblock_size=512) as store:
            fill(store)
        file.seek(0)
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM")

    return write


@pytest.mark.parametrize("data", [A.astype(">i2"), np.asfortranarray(A), Z.astype("c8"), A > 1, np.float32(2)])
def test_npy(arrays, data):
    found = arrays(lambda file: np.save(file, data))["array"]
    assert found.dtype == (complex if np.iscomplexobj(data) else float)
    assert_equal(found, data)


def test_npz_keeps_texts_and_leaves_out_pickles(read):
    extra = {"pickled": np.array([{}]), "cube": np.ones((2, 2, 2))}
    contents = read(lambda file: np.savez_compressed(file, A=A, link="n=3", **extra))
    assert [(array.name, array.shape, array.kind) for array in contents.arrays] == [("A", (2, 3), "variable")]
    assert contents.texts == {"link": "n=3"}
    assert "never loaded" in contents.notes[0] and "3 dimensions" in contents.notes[1]


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "dia", "bsr"])
def test_sparse_npz(arrays, form):
    assert_sparse(arrays(lambda file: sparse.save_npz(file, sparse.coo_array(A).asformat(form)))["matrix"], A)


def test_sparse_npz_with_wild_indices(read):
    parts = {"format": "csc", "shape": (2, 1), "data": [1.0], "indices": [10**6], "indptr": [0, 1]}
    with pytest.raises(ValueError, match="damaged"):
        read(lambda file: np.savez(file, **parts))


@pytest.mark.parametrize("compress", [False, True])
def test_matlab_5(read, compress):
    cell = np.array([A, "word"], dtype=object)
    variables = {"s": {"A": A, "in": {"Z": Z}}, "S": sparse.csc_array(Z), "b": np.uint8([1, 2]), "c": cell}
    contents = read(lambda file: savemat(file, variables | {"link": "n=3"}, do_compression=compress))
    found = {array.name: array.data for array in contents.arrays}
    assert_sparse(found.pop("S"), Z)
    assert_equal(found, {"s.A": A, "s.in.Z": Z, "b": [[1, 2]], "c{1}": A})
    assert (contents.format, contents.texts) == ("MATLAB v5", {"c{2}": "word", "link": "n=3"})


def test_matlab_73(read, tmp_path):
    def fill(store):
        store["s/A"] = A.T
        store["Z"] = np.rec.fromarrays([Z.real.T, Z.imag.T], names="real,imag")
        matrix = sparse.csc_array(A)
        store["S/data"], store["S/ir"], store["S/jc"] = matrix.data, np.uint64(matrix.indices), matrix.indptr
        store["S"].attrs["MATLAB_sparse"] = 2
        store["link"] = np.uint16([[ord(c)] for c in "n=3"])
        store["link"].attrs["MATLAB_class"] = np.bytes_("char")
        store["none"] = np.uint64([0, 0])
        store["none"].attrs["MATLAB_empty"] = 1
        store["table"] = np.uint32([[1, 2]])
        store["table"].attrs["MATLAB_class"] = np.bytes_("table")
        store["#refs#/a"] = A.T
        store.create_dataset("c", data=[store["#refs#/a"].ref], dtype=h5py.ref_dtype)

    contents = read(matlab_73(fill))
    found = {array.name: array.data for array in contents.arrays}
    assert_sparse(found.pop("S"), A)
    assert_equal(found, {"s.A": A, "Z": Z, "c{1}": A})
    assert (contents.format, contents.texts) == ("MATLAB v7.3", {"link": "n=3"})


def test_hdf5_does_not_reach_other_files(read, tmp_path):
    other, raw, path = tmp_path / "other.h5", tmp_path / "raw", tmp_path / "file.h5"
    A.tofile(raw)
    with h5py.File(other, "w") as store:
        store["A"] = A
    with h5py.File(path, "w") as store:
        store["own"] = A
        store["link"], store["soft"] = h5py.ExternalLink(other, "A"), h5py.SoftLink("/link")
        store["loop"] = store["/"]
        store.create_dataset("raw", A.shape, float, external=[(raw, 0, A.nbytes)])
        layout = h5py.VirtualLayout(A.shape, float)
        layout[:] = h5py.VirtualSource(str(other), "A", A.shape)
        store.create_virtual_dataset("virtual", layout)
    contents = read(path.read_bytes())
    assert [array.name for array in contents.arrays] == ["own"]
    assert sum(note.startswith("Left out") for note in contents.notes) == 5


OCTAVE = """# Created by Octave 7.3.0
# name: s
# type: scalar struct
# ndims: 2
 1 1
# length: 2
# name: A
# type: matrix
# rows: 2
# columns: 3
 0 1 2
 3 4 5

# name: link
# type: string
# elements: 1
# length: 3
n=3

# name: z
# type: complex scalar
(1,-2)

# name: k
# type: int32 matrix
# ndims: 2
 2 2
  1
  2
  3
  4

# name: r
# type: double_range
# base, limit, increment
0 0.3 0.1

# name: S
# type: sparse complex matrix
# nnz: 1
# rows: 2
# columns: 2
2 1 (3,4)

# name: D
# type: diagonal matrix
# rows: 2
# columns: 2
1
2
"""


def test_octave(read):
    contents = read(OCTAVE)
    found = {array.name: array.data for array in contents.arrays}
    assert_sparse(found.pop("S"), np.array([[0, 0], [3 + 4j, 0]]))
    assert_sparse(found.pop("D"), np.diag([1.0, 2]))
    assert_equal(found, {"s.A": A, "z": [[1 - 2j]], "k": [[1, 3], [2, 4]], "r": [0.1 * np.arange(4)]})
    assert contents.texts == {"s.link": "n=3"}


SQUARE = Z.T @ A


@pytest.mark.parametrize("matrix", [A, Z, SQUARE + SQUARE.T, (SQUARE - SQUARE.T).imag, SQUARE + SQUARE.conj().T])
def test_matrix_market(arrays, matrix):
    assert_equal(arrays(lambda file: mmwrite(file, matrix))["matrix"], matrix)
    packed = gzip.compress(saved(lambda file: mmwrite(file, sparse.coo_array(matrix))))
    assert_sparse(arrays(packed)["matrix"], matrix)


MARKET = "%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MARKET + "2 2 1\n1 1 1,5\n", "line 3 "),
        (MARKET + "2 2 2\n1 1 1\n", "cut short"),
        (MARKET + "2 2 1\n1 1 1\n2 2 1\n", "line 4 is beyond"),
        (MARKET + "2 2 1\n3 1 1\n", "row 3, column 1"),
        (OCTAVE.replace(" 3 4 5", " 3 4"), "line 12 of variable “s.A”"),
        (OCTAVE.replace(" 3 4 5", " 3 4 5\n 6 7 8"), "line 13 is beyond"),
    ],
    ids=range(6),
)
def test_broken_text_formats(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize("dtype", ["u1", "i2", "i4", "f4"])
def test_wav(read, dtype):
    contents = read(lambda file: wavfile.write(file, 8000, A.T.astype(dtype)))
    assert [(array.name, array.kind) for array in contents.arrays] == [(f"channel {n}", "audio") for n in (1, 2)]
    assert_equal([array.data for array in contents.arrays], list(A))


def test_24_bit_wav_keeps_its_own_values(arrays):
    def write(file):
        with wave.open(file, "wb") as sound:
            sound.setparams((1, 3, 8000, 0, "NONE", ""))
            sound.writeframes(b"".join(n.to_bytes(3, "little", signed=True) for n in (1, -70_000)))

    assert_equal(arrays(write), {"channel 1": [1, -70_000]})


@pytest.mark.parametrize("mode", ["L", "LA", "P", "RGB", "RGBA"])
def test_png(arrays, mode):
    image = Image.fromarray(np.uint8(51 * A)).convert(mode)
    assert_equal(arrays(lambda file: image.save(file, "PNG")), {"image": 51 * A})


def test_16_bit_png(arrays):
    assert_equal(arrays(lambda file: Image.fromarray(np.uint16(9000 * A)).save(file, "PNG"))["image"], 9000 * A)


def test_jpeg_is_turned_upright(arrays):
    pixels = np.kron([[0, 200]], np.ones((8, 8)))
    exif = Image.Exif()
    exif[0x0112] = 6
    found = arrays(lambda file: Image.fromarray(np.uint8(pixels)).save(file, "JPEG", exif=exif))["image"]
    np.testing.assert_allclose(found, np.rot90(pixels, -1), atol=2)


def huge_png(file):
    content = bytearray(saved(lambda small: Image.new("L", (1, 1)).save(small, "PNG")))
    content[16:24] = struct.pack(">II", 50_000, 50_000)
    content[29:33] = struct.pack(">I", zlib.crc32(content[12:29]))
    file.write(content)


def huge_zip(file):
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(2 * LIMIT))


def huge_cell(file):
    content = saved(lambda small: savemat(small, {"s": {"c": np.full((3, 5), 1.0, object)}}))
    file.write(content.replace(struct.pack("<ii", 3, 5), struct.pack("<ii", 30_000, 50_000)))


BYTES = np.zeros(LIMIT // 4, np.uint8)
HUGE = {
    "npy": lambda file: np.lib.format.write_array_header_1_0(
        file, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    ),
    "npz": lambda file: np.savez_compressed(file, x=BYTES),
    "sparse npz": lambda file: sparse.save_npz(file, sparse.coo_array((10**12, 2))),
    "mat": lambda file: savemat(file, {"s": {"x": BYTES}}, do_compression=True),
    "sparse mat": lambda file: savemat(file, {"x": sparse.csc_array((2 * 10**9, 1))}),
    "cell": huge_cell,
    "v7.3": matlab_73(lambda store: store.create_dataset("x", (10**6, 10**6), float, chunks=True)),
    "market": MARKET + "1000000000000 2 0\n",
    "octave": "# name: A\n# type: matrix\n# rows: 1000000\n# columns: 1000000\n",
    "gzip": lambda file: file.write(gzip.compress(b" " * 2 * LIMIT)),
    "zip": huge_zip,
    "png": huge_png,
    "wav": lambda file: wavfile.write(file, 8000, BYTES),
}


@pytest.mark.parametrize("name", HUGE)
def test_decoded_size_is_limited(read, name):
    with pytest.raises(ValueError, match=r"too large.* limit is 1 MB"):
        read(HUGE[name], max_bytes=LIMIT)


@pytest.mark.parametrize(
    "write",
    [
        lambda file: savemat(file, {"s": {"Z": Z, "t": "x"}, "S": sparse.csc_array(A)}),
        lambda file: np.savez(file, A=A),
        lambda file: wavfile.write(file, 8000, np.int16(A.T)),
        lambda file: Image.fromarray(np.uint8(A)).save(file, "PNG"),
    ],
    ids=["mat", "npz", "wav", "png"],
)
def test_damaged_files_read_or_are_refused(read, write):
    content, random = saved(write), np.random.default_rng(0)
    for _ in range(150):
        broken = bytearray(content)
        broken[random.integers(len(broken))] = random.choice([0, 1, 14, 99, 255])
        with contextlib.suppress(ValueError):
            read(bytes(broken))
