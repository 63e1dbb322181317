"""Count the lines of a .bz2 file with Spark: `spark-submit read_bz2.py FILE.bz2`.

Every worker needs `alfalfa` on its PATH, and the file at the same path as the driver.
"""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from pyspark import RDD, SparkContext


def read_split(path: Path, start: int, end: int) -> Iterator[str]:
    """The lines that a range of compressed bytes owns, without their endings."""
    # One thread, because Spark already runs a task on each core.
    command = ["alfalfa", "-n1", "--split", f"{start}:{end}", "--lines", str(path)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, encoding="utf-8", errors="replace"
    ) as process:
        assert process.stdout is not None
        for line in process.stdout:
            yield line.removesuffix("\n")  # Text mode has turned CRLF into LF.
    # Otherwise a damaged block would pass for the end of the range.
    if process.returncode != 0:
        raise subprocess.CalledProcessError(process.returncode, command)


def read_bz2(spark: SparkContext, path: Path, split_bytes: int = 32 << 20) -> RDD[str]:
    """The file's lines in order, with a partition for each `split_bytes` of the file."""
    path = path.resolve()  # Workers run in other folders.
    # An empty file still gets a task, so that alfalfa judges it.
    starts = range(0, max(path.stat().st_size, 1), split_bytes)
    tasks = spark.parallelize(starts, len(starts))
    return tasks.flatMap(lambda start: read_split(path, start, start + split_bytes))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with SparkContext(appName="read_bz2") as spark:
        print(read_bz2(spark, Path(sys.argv[1])).count(), "lines")
