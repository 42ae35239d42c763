"""The pruning rules, one in each file. A rule returns clauses with the symmetry that justifies them."""
