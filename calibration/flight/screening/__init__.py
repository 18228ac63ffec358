"""Which views of space and the blackbody can be trusted, and what is wrong with the others."""
