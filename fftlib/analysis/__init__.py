"""What a control engineer asks of a system, answered on its exact formula.

`poles` and the root `locus` go by `factors`. A polynomial has its roots. For any other factor,
`search` finds the zeros and `winding` confirms their count. `stability` needs only a count over the
right `half_plane`, and searches only when a zero might cancel a pole. `margins` and `gain` `trace`
G(jω) finely enough to follow its phase, and solve for the `crossovers`. `metrics` inverts the
`step` response once, and zooms in on each event. Data go to `measured_margins` and `measured_step`.
"""
