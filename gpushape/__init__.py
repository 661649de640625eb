"""Low-thrust rendezvous costs for millions of transfers, on the CPU or a GPU."""
