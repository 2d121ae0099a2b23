"""What the `.tree` and `.sets` languages share: tokens, connectives and an expression parser."""
