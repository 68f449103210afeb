"""RDFS read in classical logic (Delfino, Lenzerini and Poggi, DL 2025); see docs/rkg.md."""
