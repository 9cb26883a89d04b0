"""A study's summaries and notes. Each clause rests on a comparison of intervals."""
