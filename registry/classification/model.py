"""The stored model: model.json says how to measure and scale, and model.skops is the estimator."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from ...core import Classifier, EegplugError, Layout, SpecError, warn
from ..catalogue.building import get
from ..catalogue.plain_data import describe
from ..measuring.new_recordings import origin
from ..spec import RunSpec
from ..spec.result_names import method_names
from .evaluation import Classified
from .procedure import Model, Scaling, fit_classifier

ABOUT, ESTIMATOR = "model.json", "model.skops"
FORMAT_VERSION = 1


def model_files(
    spec: RunSpec, classified: Classified, layouts: Sequence[Layout], fitted: bytes | None
) -> dict[str, bytes]:
    """`layouts` are the training recordings', as read. `fitted` is the run's fitted.npz."""
    import skops.io

    assert spec.classification
    model = classified.model
    estimator = skops.io.dumps(model.estimator)
    about = {
        "format_version": FORMAT_VERSION,
        "scikit-learn": version("scikit-learn"),
        **origin(spec, layouts),
        "harmonised": spec.harmonise is not None,
        "classes": classified.summary["classes"],
        "features": classified.features.iloc[model.columns].to_numpy().tolist(),
        "scaling": [values[model.columns].tolist() for values in model.scaling],
        "classifier": describe(method_names(spec.classification.classifiers)[classified.best[1]]),
        "parameters": describe(model.parameters),
        # scikit-learn does not promise to load another version's estimators. From these, the
        # same one can be fitted again.
        "training": {
            "z": model.scaling(classified.x)[:, model.columns].tolist(),
            "y": classified.y.tolist(),
        },
        "sha256": {
            ESTIMATOR: _digest(estimator),
            **({"fitted.npz": _digest(fitted)} if fitted else {}),
        },
    }
    return {ABOUT: json.dumps(about).encode(), ESTIMATOR: estimator}


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@dataclass(frozen=True)
class StoredModel:
    about: dict[str, Any]
    model: Model


def load_model(folder: Path) -> StoredModel:
    if not (folder / ABOUT).is_file():
        raise SpecError(
            f"{folder} holds no model. Give the results of a run with [classification] on "
            "recordings; a table of values does not say how to measure a new one."
        )
    try:
        about = json.loads((folder / ABOUT).read_bytes())
        if about["format_version"] > FORMAT_VERSION:
            raise EegplugError(f"{folder / ABOUT} was written by a newer eegplug. Upgrade.")
        for name, digest in about["sha256"].items():
            if _digest((folder / Path(name).name).read_bytes()) != digest:
                raise ValueError(f"{name} is not the file that it was stored with")
        scaling = Scaling(*map(np.array, about["scaling"]))
        estimator = _estimator(about, folder / ESTIMATOR)
    except SpecError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise EegplugError(
            f"the model in {folder} is damaged ({error}). Run the study again."
        ) from None
    return StoredModel(about, Model(scaling, slice(None), about["parameters"], estimator))


def _estimator(about: dict[str, Any], path: Path) -> Any:
    """The stored estimator, which may hold no type that its plugin would not itself produce."""
    import skops.io

    table = dict(about["classifier"])
    classifier: Classifier = get(table.pop("plugin"), **table)
    z, y = (np.array(about["training"][key]) for key in ("z", "y"))
    again = fit_classifier(classifier, about["parameters"], z, y, about["spec"]["seed"])
    if about["scikit-learn"] != version("scikit-learn"):
        warn(f"the model is from scikit-learn {about['scikit-learn']}, so it was fitted again")
        return again
    return skops.io.load(path, trusted=skops.io.get_untrusted_types(data=skops.io.dumps(again)))
