"""Mechanisms: their axioms, a catalogue, checking, synthesis and minimality."""
