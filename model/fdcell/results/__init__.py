"""What every answer is made of, and the forms that it is shown, saved and stored in."""
