"""A background colour for each verdict. The word always stands beside the colour."""

COLOURS = {
    "proved": "#7fcf9a",
    "holds": "#c9ecc4",
    "erratum": "#cfe0f7",
    "not-applicable": "#dddddd",
    "inconclusive": "#ffdf8a",
    "fails": "#f79b94",
}
