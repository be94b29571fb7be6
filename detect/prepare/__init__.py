"""From a loaded page to one on which all text is dark on light. Internal.

`prepared` is the entry point, and `reduced` has the quick tests that let a plain page pass.
Photographs: `outline` proposes a sheet's edges, `sheet` picks among them by the print (`marks`),
`views` warps, and `light` evens out shadows.
Colour: `zones` finds the paper, `panels` and `patches` what else text stands on, `grounds` joins
them, and `canvas` redraws. `inks`, `titles` and `halftones` each mend what they are named for.
"""
