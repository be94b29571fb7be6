"""Making and judging models for `detect`. All that `__all__` does not name is internal."""

from detect.errors import HaartrainError
from haartrain.api.adapting import Adaptation, adapt
from haartrain.api.measuring import Measurement, measure
from haartrain.api.training import Training, train

__all__ = [
    "Adaptation",
    "HaartrainError",
    "Measurement",
    "Training",
    "adapt",
    "measure",
    "train",
]
