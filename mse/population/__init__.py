"""The stock, one year of its dynamics, and its reference points."""
