"""SAT to binary CSP through the pigeon-hole normal form (Roussel 2005)."""
