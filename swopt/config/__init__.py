"""From YAML files and overrides to checked settings, a problem and a method."""
