"""How code is compiled and shared among threads. Nothing here knows of REBOUND."""
