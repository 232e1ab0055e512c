"""Fits criteria and their curves to fatigue tests. It makes numbers, and no file or picture.

`fits` runs every criterion at every temperature. For each, `planning` makes a `procedure`, which finds the constants by
`estimation` and `regression`. `scores` then measures how well they predict the tests.
"""
