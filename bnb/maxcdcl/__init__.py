"""MaxCDCL: branch and bound with clause learning, on the CDCL of bnb.sat."""
