"""The figures and tables of the shipped studies: one module for each `report`."""
