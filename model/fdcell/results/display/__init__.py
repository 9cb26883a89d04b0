"""Showing results: as text, as HTML, as data frames and as charts.

Nothing here knows a particular result. Each describes itself, with a report, rows and labels.
`charts` and `maps` import plotly, which is slow, so a result imports them when it is plotted.
"""
