"""A spinning body that is not round."""
