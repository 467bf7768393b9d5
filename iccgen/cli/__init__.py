"""The iccgen command: arguments and presentation."""
