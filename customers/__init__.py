"""Who and what is connected: organisations, people, Metering Points and their readings."""
