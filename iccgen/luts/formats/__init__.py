"""LUT files: text to pipelines, and back."""
