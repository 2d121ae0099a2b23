# Positions in a tree: above, below, the same, or on different branches.
comp_table_file ancestry.comp
converse_file ancestry.conv
identity same
calculus_size 4
