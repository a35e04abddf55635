"""The submittal: one PDF for a reviewer. Only this package imports ReportLab."""
