"""The formulas of DL/T 584, one pure function each. Ohms and amperes are primary, and impedances add as magnitudes."""

ROMAN = ("", "I", "II", "III", "IV")
