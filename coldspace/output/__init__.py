"""Results on their way out: netCDF, JSON and tables, and the checks that keep older files safe."""
