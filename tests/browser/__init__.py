"""The pages of `flowpart report` as a reader meets them, in Chromium and in Firefox."""
