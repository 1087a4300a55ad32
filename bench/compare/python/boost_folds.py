# Runs xgboost over the folds of a prepared set: python3 boost_folds.py SET.json
import json
import sys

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


def fit(fold):
    shuffled = np.random.default_rng(fold + 1).permutation(np.flatnonzero(folds != fold))
    watched, grown = np.split(shuffled, [round(HELD_OUT * len(shuffled))])
    # A margin replaces the intercept, so it has to carry the overall rate.
    margin = offset + np.log(y[grown].sum() / np.exp(offset[grown]).sum()) if task == "counts" else None

    def matrix(some):
        return xgb.DMatrix(x[some], y[some], base_margin=None if margin is None else margin[some], nthread=1)

    model = xgb.train(
        {"tree_method": "hist", "eta": 0.05, "nthread": 1, **objective(grown)},
        matrix(grown),
        MOST_ROUNDS,
        evals=[(matrix(watched), "watched")],
        early_stopping_rounds=PATIENCE,
        verbose_eval=False,
    )
    best = model[: model.best_iteration + 1]
    predicted = best.predict(matrix(folds == fold)).astype(float)
    if predicted.ndim == 1:
        predicted = np.column_stack([1 - predicted, predicted] if task == "classes" else [predicted])
    return {"predictions": predicted.tolist(), "leaves": np.mean([tree.count("leaf=") for tree in best.get_dump()])}


print(json.dumps([fit(fold) for fold in sorted(set(data["folds"]))]))
