"""What a view can be saved as, for the dashboard and the command line alike."""

from cogtwr.charts.bundles.export import Export
from cogtwr.charts.bundles.views import figure_export, findings_export, result_export, table_export

__all__ = ["Export", "figure_export", "findings_export", "result_export", "table_export"]
