"""Growth, maturity, spawning and fecundity, and the eggs at age that follow from them."""
