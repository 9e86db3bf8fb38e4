"""The distributor's register of Metering Points."""
