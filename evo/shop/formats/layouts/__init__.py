"""The plain-text layouts of the benchmark collections.

An instance begins with its size. The lengths of the lines below it tell the layout, so a file is
read line by line and never as one stream of numbers: half a file of machine-time pairs has as
many numbers as a whole matrix.
"""
