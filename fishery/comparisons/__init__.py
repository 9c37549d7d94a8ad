"""Several scenarios side by side. Results never change, so the address is all that a comparison needs."""
