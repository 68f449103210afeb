"""Binary relations, stored or computed on demand."""
