# One xgboost fit in a fresh process: python3 bench/boost.py FILE PARAMETERS ROUNDS. The response is the last column.
import json
import sys
import time

import numpy as np
import xgboost as xgb

path, parameters, rounds = sys.argv[1], json.loads(sys.argv[2]), int(sys.argv[3])
table = np.loadtxt(path, delimiter=",", skiprows=1)
start = time.perf_counter()
xgb.train(parameters, xgb.DMatrix(table[:, :-1], table[:, -1], nthread=parameters["nthread"]), rounds)
print(json.dumps({"fit": time.perf_counter() - start}))
