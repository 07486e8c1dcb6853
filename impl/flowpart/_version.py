"""The version of flowpart. The package's metadata is built from this line."""

VERSION = "0.4.0"
