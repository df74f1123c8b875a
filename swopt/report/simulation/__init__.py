"""All that people and scripts see of a simulation: console, tables, pictures and a page."""
