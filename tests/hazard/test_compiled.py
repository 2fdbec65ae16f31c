import os
import subprocess
import sys

SPECTRUM = """
import numpy as np
from hazard.spectra_kernels import peak_responses
noise = np.random.default_rng(0).normal(size=(2, 3000))
print(peak_responses(noise, 0.005, np.geomspace(0.05, 5, 30), 0.05, False).tobytes().hex())
"""


def test_a_spectrum_has_the_same_bits_when_compiled_as_when_loaded_from_the_cache(tmp_path):
    def spectrum():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", SPECTRUM], env=environment)

    compiled = spectrum()
    assert list(tmp_path.rglob("*peak_responses*"))
    assert spectrum() == compiled
