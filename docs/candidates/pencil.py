"""The smallest candidate: lapspec grade -- python pencil.py"""

import json
import sys

import lapspec_exact as lx

for line in sys.stdin:
    request = json.loads(line)
    pairs = [[z.real, z.imag] for z in lx.float_pencil(request)]
    print(json.dumps({"id": request["id"], "eigenvalues": pairs}), flush=True)
