"""What a plugin says of itself: units, parameters, fields and errors."""
