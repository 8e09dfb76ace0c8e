"""Ready studies for `eegplug init`."""
