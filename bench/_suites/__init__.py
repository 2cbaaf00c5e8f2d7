"""What a run is made of: its settings, its plugins and its cases."""
