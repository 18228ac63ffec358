"""What the user's machine lends us: its cores, a cache folder, and compiled kernels kept there."""
