"""D50 colorimetry, colour differences, spectra and standard spaces."""
