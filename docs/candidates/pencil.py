"""An SVD matrix pencil for the cases with no agent, in numpy alone.

lapspec grade --suite basic,channels --models discrete,continuous -- python pencil.py
"""

import json
import sys

import numpy as np


def eigenvalues(request):
    n, runs = request["nodes"], request.get("runs", 1)
    # Each moment is a matrix, with a row for each output and a column for each run.
    m = [np.reshape(y, (runs, -1)).T for y in request["samples"]]
    H0, H1 = (np.block([m[i + shift : i + shift + n] for i in range(n)]) for shift in (0, 1))
    U, sigma, Vt = np.linalg.svd(H0)
    r = np.count_nonzero(sigma > 1e-12 * sigma[0])
    z = np.linalg.eigvals(U[:, :r].T @ H1 @ Vt[:r].T / sigma[:r]).astype(complex)
    if request["time"] == "continuous":
        return -np.log(z) / request["tau"]
    return (1 - z) / request["step"] if request["step"] else z


for line in sys.stdin:
    request = json.loads(line)
    pairs = [[z.real, z.imag] for z in eigenvalues(request)]
    print(json.dumps({"id": request["id"], "eigenvalues": pairs}), flush=True)
