"""The Network, the file formats and the encodings. Knows no solver."""
