"""Tables in CSV files and workbooks: reading their grids, rows and cells, and writing them."""
