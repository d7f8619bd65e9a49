"""Reading device files, beside actfast. Figures are for one sample."""

import actfast
import numpy as np
import pytest

import famcore
from famcore._io.binary import open_binary
from support import device_files as files

RATE_HZ = 100
SAMPLES = 6 * 3600 * RATE_HZ


def write_gt3x(path, acc):
    # actfast reads only the twelve-bit records. An hour is repeated: the writer is slow.
    payloads = [record[8:-1] for record in files.gt3x_activity(acc[:360_000], RATE_HZ, kind=0)]
    records = [files.gt3x_record(0, at, payloads[at % 3600]) for at in range(SAMPLES // RATE_HZ)]
    log = b"".join([files.gt3x_parameters(RATE_HZ), *records])
    return files.write_gt3x(path, rate=RATE_HZ, members={"log.bin": log})


WRITERS = {
    "AX3.cwa": lambda path, acc: files.write_cwa(path, acc, rate=RATE_HZ),
    "AX6.cwa": lambda path, acc: files.write_cwa(path, acc, acc / 9, rate=RATE_HZ),
    "GENEActiv.bin": lambda path, acc: files.write_geneactiv(path, acc, rate=RATE_HZ),
    "ActiGraph.gt3x": write_gt3x,
}


@pytest.fixture(scope="module", params=WRITERS)
def path(request, tmp_path_factory):
    acc = np.random.default_rng(0).normal([0, 0, 9.8], 2, (SAMPLES, 3))
    path = WRITERS[request.param](tmp_path_factory.mktemp("device") / request.param, acc)
    series = actfast.read(path)["timeseries"]
    theirs = (series.get("high_frequency") or series["acceleration"])["acceleration"]
    assert len(theirs) == len(famcore.read(path).acc) == SAMPLES
    yield path
    path.unlink()


def test_whole_file(compare, path):
    ours, peer = lambda: famcore.read(path), lambda: actfast.read(path)
    assert compare(f"read, {path.name}", ours, peer, at_least=1, items=SAMPLES, rounds=5) >= 1


def test_streamed(compare, path):
    def ours():
        assert sum(len(block.time) for block in open_binary(path).blocks()) == SAMPLES

    name = f"one streamed pass, {path.name}"
    assert compare(name, ours, lambda: actfast.read(path), at_least=1, items=SAMPLES, rounds=5) >= 1
