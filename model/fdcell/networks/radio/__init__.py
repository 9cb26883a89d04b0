"""The radio model of a study: slots, antennas, users, and the links between them."""
