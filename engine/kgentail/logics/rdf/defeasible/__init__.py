"""ρdf⊥ under rational closure (Casini and Straccia, NMR 2022)."""
