"""Writes the MAT files in this folder again. Needs SciPy, h5py, hdf5storage and Octave."""

import struct
import subprocess
from pathlib import Path

import h5py
import hdf5storage
import numpy as np
import scipy.io
import scipy.sparse

HERE = Path(__file__).parent
A = np.array([[1, 0.1], [0, 1]])
WIDE = np.array([[1, 0, -3], [0, 5, 6]])
DENSE = {
    "A": A,
    "B": np.array([[0.005], [0.1]]),
    "single": WIDE.astype(np.float32),
    "int8": WIDE.astype(np.int8),
    "int32": WIDE.astype(np.int32),
    "int64": WIDE.astype(np.int64),
    "uint16": np.abs(WIDE).astype(np.uint16),
    "logical": WIDE > 0,
    "plant": {"A": A, "inner": {"wide": WIDE.astype(float)}},
    "complex": A * 1j,
    "cube": np.ones((2, 2, 2)),
    "text": "hello",
}
OCTAVE = """
W = [1 0 -3; 0 5 6];
s.A = [1 0.1; 0 1]; s.B = [0.005; 0.1]; s.sparse = sparse(W); s.zero = sparse(2, 3);
s.single = single(W); s.int8 = int8(W); s.int32 = int32(W); s.int64 = int64(W);
s.uint16 = uint16(abs(W)); s.logical = W > 0; s.plant.A = s.A; s.plant.inner.wide = W;
s.complex = s.A * 1i; s.cube = ones(2, 2, 2); s.text = 'hello';
save('-v6', 'octave_v6.mat', '-struct', 's'); save('-v7', 'octave_v7.mat', '-struct', 's');
"""


def element(kind: int, data: bytes) -> bytes:
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def write_object(path: Path) -> None:
    """An array, then the stub of an `ss` object as MATLAB lays it out: an opaque class."""
    scipy.io.savemat(path, {"dt": 0.1})
    reference = element(6, struct.pack("<II", 13, 0)) + element(5, struct.pack("<ii", 6, 1))
    reference += element(1, b"") + element(6, struct.pack("<6I", 0xDD000000, 2, 1, 1, 1, 1))
    stub = element(6, struct.pack("<II", 17, 0))
    stub += b"".join(element(1, word) for word in (b"sys", b"MCOS", b"ss"))
    path.write_bytes(path.read_bytes() + element(14, stub + element(14, reference)))


def write_hdf5(path: Path) -> None:
    """hdf5storage writes neither sparse arrays nor objects, so those are laid out here."""
    path.unlink(missing_ok=True)
    hdf5storage.savemat(str(path), DENSE, store_python_metadata=False)
    with h5py.File(path, "a") as file:
        for name, dense in (("sparse", WIDE), ("zero", 0 * WIDE)):
            matrix = scipy.sparse.csc_array(dense.astype(float))
            group = file.create_group(name)
            group.attrs["MATLAB_class"] = np.bytes_("double")
            group.attrs["MATLAB_sparse"] = np.uint64(2)
            group["jc"] = matrix.indptr.astype(np.uint64)
            if matrix.nnz:
                group["ir"] = matrix.indices.astype(np.uint64)
                group["data"] = matrix.data
        file["sys"] = np.array([[0xDD000000, 2, 1, 1, 1, 1]], dtype=np.uint32)
        file["sys"].attrs["MATLAB_class"] = np.bytes_("ss")
        file["sys"].attrs["MATLAB_object_decode"] = np.int32(3)


def main() -> None:
    sparse = {
        "sparse": scipy.sparse.csc_array(WIDE.astype(float)),
        "zero": scipy.sparse.csc_array((2, 3)),
    }
    scipy.io.savemat(HERE / "scipy_v5.mat", DENSE | sparse)
    scipy.io.savemat(HERE / "scipy_v7.mat", DENSE | sparse, do_compression=True)
    scipy.io.savemat(HERE / "one_row.mat", {"only": np.array([0.005, 0.1])})
    huge = scipy.sparse.csc_array((2_000_000_000, 2))
    scipy.io.savemat(HERE / "huge_sparse.mat", {"A": huge})
    write_object(HERE / "object_v5.mat")
    write_hdf5(HERE / "hdf5_v73.mat")
    subprocess.run(["octave-cli", "--quiet", "--eval", OCTAVE], cwd=HERE, check=True)


if __name__ == "__main__":
    main()
