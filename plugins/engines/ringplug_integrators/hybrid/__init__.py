"""A symplectic map for swarms, which follows close encounters on their own."""
