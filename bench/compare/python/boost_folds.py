# Runs xgboost over the folds of a prepared set: python3 boost_folds.py SET.json
# With `tuned` after that, it times the first fold alone, trying three depths and fitting the best again on all its rows.
import json
import sys
import time

import numpy as np
import xgboost as xgb

MOST_ROUNDS, PATIENCE, HELD_OUT = 5000, 50, 0.2

with open(sys.argv[1]) as file:
    data = json.load(file)
rows, task, folds = data["rows"], data["task"], np.array(data["folds"])


def columns(name):
    """A number as it is, and a factor as an indicator for each level."""
    values = [row[name] for row in rows]
    levels = sorted({value for value in values if isinstance(value, str)})
    if levels:
        return [[value == level for value in values] for level in levels]
    return [[np.nan if value is None else value for value in values]]


x = np.array([c for name in rows[0] if name not in ("y", "offset") for c in columns(name)], dtype=float).T
y = np.array([data["classes"].index(row["y"]) if task == "classes" else row["y"] for row in rows], dtype=float)
offset = np.array([row.get("offset", 0) for row in rows], dtype=float)


def objective(grown):
    if task == "counts":
        return {"objective": "count:poisson"}
    if task == "means":
        return {"objective": "reg:squarederror", "base_score": y[grown].mean()}
    if len(data["classes"]) == 2:
        return {"objective": "binary:logistic", "base_score": y[grown].mean()}
    return {"objective": "multi:softprob", "num_class": len(data["classes"])}


def fit(fold, depths=(6,)):
    start = time.perf_counter()
    shuffled = np.random.default_rng(fold + 1).permutation(np.flatnonzero(folds != fold))
    watched, grown = np.split(shuffled, [round(HELD_OUT * len(shuffled))])
    # A margin replaces the intercept, so it has to carry the overall rate.
    margin = offset + np.log(y[grown].sum() / np.exp(offset[grown]).sum()) if task == "counts" else None

    def matrix(some):
        return xgb.DMatrix(x[some], y[some], base_margin=None if margin is None else margin[some], nthread=1)

    def parameters(depth):
        return {"tree_method": "hist", "eta": 0.05, "nthread": 1, "max_depth": depth, **objective(grown)}

    training, evals = matrix(grown), [(matrix(watched), "watched")]
    tried = {
        depth: xgb.train(
            parameters(depth), training, MOST_ROUNDS, evals=evals, early_stopping_rounds=PATIENCE, verbose_eval=False
        )
        for depth in depths
    }
    depth = min(depths, key=lambda depth: tried[depth].best_score)
    rounds = tried[depth].best_iteration + 1
    best = xgb.train(parameters(depth), matrix(shuffled), rounds) if len(depths) > 1 else tried[depth][:rounds]
    seconds = time.perf_counter() - start
    predicted = best.predict(matrix(folds == fold)).astype(float)
    if predicted.ndim == 1:
        predicted = np.column_stack([1 - predicted, predicted] if task == "classes" else [predicted])
    leaves = np.mean([tree.count("leaf=") for tree in best.get_dump()])
    return {"predictions": predicted.tolist(), "leaves": leaves, "seconds": seconds}


if sys.argv[2:] == ["tuned"]:
    print(json.dumps([fit(0, (3, 6, 9))]))
else:
    print(json.dumps([fit(fold) for fold in sorted(set(data["folds"]))]))
