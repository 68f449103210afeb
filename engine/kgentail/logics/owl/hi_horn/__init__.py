"""Hi(Horn-SROIQ): Horn-SROIQ in which a name is a class, a role and an individual at once.

The logic is Gu's (Meta-Modeling Extension of Horn-SROIQ and Query Answering). It is decided by the
chase of `horn`, in which equal names become equal classes and roles.
"""
