import os

# The matrices are tiny, and parallel workers that each keep a pool of BLAS threads slow each other severalfold.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
