"""The page that a customer opens from their letter (Clause 19.16, para 183). It needs no account."""
