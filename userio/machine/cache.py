"""Where results that can be computed again are kept."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    """`$COLDSPACE_CACHE`, or the user's cache folder. It may not exist yet, and may be read-only."""
    return Path(os.environ.get("COLDSPACE_CACHE") or platformdirs.user_cache_dir("coldspace"))
