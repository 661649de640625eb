"""Time and memory to load a synthetic MPCORB, at a tenth of its real size and at all of it."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

ROWS = 1_500_000
TARGET_S, TARGET_GB = 15.0, 1.5
_BLOCK = 50_000
# In a process of its own, and by VmHWM, so that the peak is the reader's alone.
_CHILD = """
import re, sys, time, warnings
from gpushape.bodies import read_catalog
warnings.simplefilter("ignore")
wall, cpu = time.perf_counter(), time.process_time()
bodies = read_catalog(sys.argv[1])
wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
peak_kb = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(len(bodies), wall, cpu, int(peak_kb) * 1024 / 1e9)
"""


def write_mpcorb(path: Path, count: int) -> None:
    """Random main-belt orbits in MPCORB's columns, with one broken line to be skipped."""
    random = np.random.default_rng(1)
    low, high = [10, 0, 0, 0, 0, 0, 1.8], [22, 360, 360, 360, 30, 0.4, 3.5]
    with path.open("w") as file:
        file.write("Made-up orbits in the format of MPCORB.DAT\n" + "-" * 160 + "\n")
        for start in range(0, count, _BLOCK):
            rows = random.uniform(low, high, (min(_BLOCK, count - start), 7)).tolist()
            file.writelines(
                f"{n % 100_000:05}   {h:5.2f}  0.15 K25BL {m:9.5f}  {w:9.5f}  {node:9.5f}  "
                f"{i:9.5f}  {e:9.7f} {0.9856077 / a**1.5:11.8f} {a:11.7f}  0 MPO000000  1234  12 "
                f"2001-2025 0.52 M-v 30k Synthetic  0000 {f'({n}) 2025 AB{n % 600}':<28}20250903\n"
                for n, (h, m, w, node, i, e, a) in enumerate(rows, start + 1)
            )
        file.write("99999   12.00  0.15 K25BL 12.3\n")


def main() -> None:
    seconds = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "MPCORB.DAT")
        for count in (ROWS // 10, ROWS):
            write_mpcorb(path, count)
            command = [sys.executable, "-c", _CHILD, str(path)]
            read, wall_s, cpu_s, peak_gb = map(float, subprocess.check_output(command).split())
            if read != count:
                raise RuntimeError(f"{read:.0f} of {count} rows were read")
            print(
                f"MPCORB, {count:>9,} rows: {wall_s:5.2f} s ({cpu_s:.2f} s CPU), {peak_gb:.2f} GB"
            )
            seconds.append(cpu_s)
    print(f"Ten times the rows take {seconds[1] / seconds[0]:.1f} times as long.")
    print(f"Targets for {ROWS:,} rows: under {TARGET_S:g} s and {TARGET_GB:g} GB.")


if __name__ == "__main__":
    main()
