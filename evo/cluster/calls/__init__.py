"""Sends the calls of a user's function to workers, while the islands stay in the driver.

`spreading` cuts a generation into chunks, which is quickest. With rules for calls, such as a
time-out or a record, the `dispatcher` sends each call alone and enters it in the `book`.
"""
