"""The alternatives: what a capable user would write in place of lexverify."""
