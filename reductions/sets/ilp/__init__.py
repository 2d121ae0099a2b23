"""The paper's integer system. An inequality that says "one of these 0/1 unknowns" is written as a clause."""
