"""For tests that need a built file, but not its colours: most of a build is the `auto` mapping."""

CLIPS = dict.fromkeys(("perceptual", "colorimetric", "saturation"), "min-de")
