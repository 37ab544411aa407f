//! What a given route leaks, and how likely it is to be detected.
