"""What every user of a network gets under each duplex scheme, by Monte Carlo."""
