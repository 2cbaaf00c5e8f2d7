"""What every report says of a record, whatever its format."""
