"""An explanation as text or as a picture."""
