import gzip

import numpy as np
import pytest

import gmfolio
from support.models import tuples_over
from support.reading import objectives

h5py = pytest.importorskip("h5py")


def write_model(path, type_id, indices, values, factors=(0, 1, 2, 0, 1)):
    """One function over domains of 2 and 3 values, its type second in the header."""
    with h5py.File(path, "w") as file:
        model = file.create_group("model")
        model["header"] = np.array([2, 0, 2, 1, 2, 16011, 0, type_id, 1, 1], np.uint64)
        model["numbers-of-states"] = np.array([2, 3], np.uint64)
        model["factors"] = np.array(factors, np.uint64)
        model[f"function-id-{type_id}/indices"] = np.array(indices, np.uint64)
        model[f"function-id-{type_id}/values"] = np.array(values, float)
    return path


@pytest.mark.parametrize(
    ("type_id", "indices", "values", "energy"),
    [
        (16000, [2, 2, 3], [0, 1, 2, 3, 4, 5], lambda a, b: a + 2 * b),
        (
            16001,
            [2, 2, 3, 2, 4, 1],
            [7, -1, 2],
            lambda a, b: {(0, 2): -1, (1, 0): 2}.get((a, b), 7),
        ),
        (16002, [2, 3], [0.5], lambda a, b: 0.5 * abs(a - b)),
        (16003, [2, 3], [1.5, 2], lambda a, b: 2 * min(abs(a - b), 1.5)),
        (16004, [2, 3], [3], lambda a, b: 3 * (a - b) ** 2),
        (16005, [2, 3], [3, 2], lambda a, b: 2 * min((a - b) ** 2, 3)),
        (16006, [2, 3], [1, -4], lambda a, b: 1 if a == b else -4),
        (16007, [2, 2, 3], [1, 4], lambda a, b: 1 if a == b else 4),
        (16008, [2, 2, 3], [2.5], lambda a, b: 2.5),
    ],
)
def test_each_function_type(tmp_path, type_id, indices, values, energy):
    network = gmfolio.read(write_model(tmp_path / "m.h5", type_id, indices, values))
    assert objectives(network) == {key: energy(*key) for key in tuples_over([2, 3])}


def test_a_compressed_model_with_a_forbidding_energy(tmp_path):
    plain = write_model(tmp_path / "m.h5", 16006, [2, 3], [1, 3e38])
    (tmp_path / "packed").write_bytes(gzip.compress(plain.read_bytes()))
    network = gmfolio.read(tmp_path / "packed")
    assert objectives(network) == {(0, 0): 1, (1, 1): 1}
    assert "forbidden" in network.notes[-1]


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ((16033, [2, 3], [1]), "type 16033 is not supported"),
        ((16000, [2, 2, 3], [1]), "shorter"),
        ((16000, [2**40], [1]), "shorter"),
        ((16006, [3, 3], [0, 1]), "other domain sizes"),
        ((16006, [2, 3], [0, np.nan]), "NaN"),
        ((16006, [2, 3], [0, 1], [0, 0, 2, 0, 1]), "function that is not there"),
        ((16006, [2, 3], [0, 1], [0, 1, 2, 0, 2]), "variable that is not there"),
        ((16001, [2, 2, 3, 1, 6], [0, 1]), "outside its table"),
    ],
)
def test_faults_are_named(tmp_path, model, message):
    with pytest.raises(gmfolio.InputError, match=message):
        gmfolio.read(write_model(tmp_path / "m.h5", *model))


def test_a_dataset_that_is_only_declared_or_linked_is_not_read(tmp_path):
    path = write_model(tmp_path / "m.h5", 16006, [2, 3], [0, 1])
    other = write_model(tmp_path / "other.h5", 16006, [2, 3], [0, 1])
    with h5py.File(path, "a") as file:
        del file["model/factors"]
        file.create_dataset("model/factors", (10**11,), np.uint64, chunks=(100,))
    with pytest.raises(gmfolio.InputError, match="not stored"):
        gmfolio.read(path)
    with h5py.File(path, "a") as file:
        del file["model/factors"]
        file["model/factors"] = h5py.ExternalLink(str(other), "model/factors")
    with pytest.raises(gmfolio.InputError, match="missing"):
        gmfolio.read(path)


def test_a_truncated_file(tmp_path):
    path = write_model(tmp_path / "m.h5", 16006, [2, 3], [0, 1])
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(gmfolio.InputError, match="not a whole HDF5 file"):
        gmfolio.read(path)
