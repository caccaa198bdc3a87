"""The ladder from trees through tree-child and orchard networks to tree-based ones, and the distance to each rung."""
