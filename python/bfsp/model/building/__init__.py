"""From the keywords of `Instance`, in the user's units, to a checked line or plant in ticks.

`shop.build` is the way in.
"""
