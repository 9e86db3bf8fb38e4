"""Who and what is connected: organisations, people, Metering Points and their readings."""

from customers.common.serving_old_names import keep_old_names

keep_old_names()
