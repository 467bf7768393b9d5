"""The release number. Raise it when a model or mapping changes: `verify` goes by it."""

VERSION = "0.2.0"
