"""One module for each thing that can happen to a case. All of them go through `door`."""
