"""A scenario as a workbook, or as a folder of CSV files."""
