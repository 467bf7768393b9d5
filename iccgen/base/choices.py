"""The values that settings may take, for those who must list them without importing numpy."""

ICC_VERSIONS = (4, 2)
INTENTS = ("perceptual", "relative", "saturation", "absolute")
LINK_WHITES = ("display", "source")
MHC2_GAMUTS = ("native", "srgb", "display-p3")
MODELS = ("auto", "polynomial", "matrix")
SIGNAL_RANGES = ("full", "video")
VIDEO_BITS = (8, 10, 12)
