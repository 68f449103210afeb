"""The dictionary encoding of terms."""
