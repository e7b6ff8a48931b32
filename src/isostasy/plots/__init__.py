"""The maps and the style that every figure shares."""
