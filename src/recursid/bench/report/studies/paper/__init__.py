"""Figures 1-3 and Tables II-IV of Grøtli, Haring and Fossøy (2025)."""

from recursid.bench.report.studies.paper.figures import figure_1, figure_2, figure_3
from recursid.bench.report.studies.paper.tables import agreement, table_II, table_III, table_IV

__all__ = ["agreement", "figure_1", "figure_2", "figure_3", "table_II", "table_III", "table_IV"]
