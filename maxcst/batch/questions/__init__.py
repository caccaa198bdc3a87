"""One question for each command. `maxcst.tables` and the command line both only ask these."""
