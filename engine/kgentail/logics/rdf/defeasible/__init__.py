"""ρdf⊥ with defaults (Casini and Straccia, NMR 2022), under rational or lexicographic closure."""
