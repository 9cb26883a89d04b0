"""Draws under any law with line of sight or shadowing, where a distant cell can be strong.

A trial draws every cell near the receivers, and every *strong* cell anywhere: one with a link
whose burden is above that receiver's cutoff. What is left is bounded, so two moments sum it up.
"""
