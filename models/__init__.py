"""The shipped selector and its model card."""
