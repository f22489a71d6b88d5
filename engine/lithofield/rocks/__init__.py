"""Rock types that have no order, and shells around ore. Both are kriged from the nearest point of each hole."""
