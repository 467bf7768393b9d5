"""One module per job, named as its command.

It has EXAMPLE, the SWITCHES that only shape what it shows, and run(arguments), which returns the
exit code. It imports its work late, so that --help stays quick.
"""
