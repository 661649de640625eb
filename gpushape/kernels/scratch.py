"""How a kernel says what part of `Job.work` it is about to use."""

from gpushape.kernels.lanes import Buffer


def reserve(work: Buffer, reals: int) -> None:
    """Claim the first `reals` of `Job.work`, which must be no more than `Kernel.work`.

    A kernel that calls this anywhere must use nothing that it has not claimed. The CPU always has
    the whole. A GPU starts its many threads with less, and a candidate that claims more than its
    thread has is dropped here and run again with more.
    """
