"""From each line's calibration to the radiances, temperatures, flags and uncertainties of its pixels."""
