"""The default encoding: a row of membership bits for each set, with unnamed elements counted by region."""
