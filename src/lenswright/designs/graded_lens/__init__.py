"""`graded-lens`: a dielectric whose index is graded by holes, by shells or by a printed lattice.

The rod and the cup follow the paper on flat graded-index lenses with an integrated feed that
docs/sources.md names. Their feed face is z = 0, and their beam leaves along +z, as a sphere's
does. A disc lies between parallel plates, with its feed on the -x axis.
"""
