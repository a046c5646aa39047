"""The last step of reading: give the rows their times.

`clocks` picks the column and its unit, `stamps` mends its wraps and restarts, `losses` tells
lost samples from late ones, and `grid` lays the samples out evenly with their gaps.
"""
