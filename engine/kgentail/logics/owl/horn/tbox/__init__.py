"""The TBox, compiled into Horn rules over numbered concepts."""
