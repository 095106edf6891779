"""A listed path per flow."""
