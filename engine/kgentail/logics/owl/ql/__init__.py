"""DL-Lite_R with inequalities (Cima, Croce, Lenzerini, Poggi and Toccacieli, DL 2019)."""
