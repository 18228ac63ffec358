"""Study files: what they may hold, reading them, and writing them."""

from coldspace.study.loading import PRESETS, load_study, study_in_use
from coldspace.study.model import Study
from coldspace.study.template import study_template

__all__ = ["PRESETS", "Study", "load_study", "study_in_use", "study_template"]
