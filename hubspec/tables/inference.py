"""The former names of some functions in `roles/`."""

from hubspec.tables.roles.inference import with_series
from hubspec.tables.roles.keys import with_labels as infer_labels

__all__ = ["infer_labels", "with_series"]
