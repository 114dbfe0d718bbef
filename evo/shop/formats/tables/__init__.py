"""Shops in CSV files, workbooks and DataFrames.

A `Sheet` is a grid of text, and a `Table` a sheet under its header. A heading only suggests what a
column means: `shapes.py` weighs the headings and values together, and the reader of the shape that
fits then claims the columns that it needs. `gathering.py` adds the side tables.
"""
