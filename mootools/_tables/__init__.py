"""Tables of designs as files."""
