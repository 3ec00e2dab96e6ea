"""What CloudVista keeps on disk. docs/formats.md describes each format."""
