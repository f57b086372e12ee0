"""Cleans weather readings on Spark, with `weft stream` as the command of RDD.pipe. See run, beside this file."""

import json
import sys

from pyspark import SparkContext, SparkFiles

binary, document, count = sys.argv[1], sys.argv[2], int(sys.argv[3])
spark = SparkContext(appName="weft-readings")
spark.setLogLevel("OFF")

# Spark copies these to each worker. On a cluster they land in the task's working directory, so the command is
# "./weft stream readings.weft clean"; local mode keeps them in one folder, which SparkFiles names.
spark.addFile(binary)
spark.addFile(document)
local = spark.master.startswith("local")
weft, rules = (SparkFiles.get(name) if local else "./" + name for name in ("weft", "readings.weft"))

# Spark runs one task on each core already, so each gets one worker.
command = f"{weft} stream {rules} clean -j 1"

readings = spark.range(count, numSlices=4).map(lambda i: json.dumps({"station": f" S{i % 5}", "temp": f"{i % 160}F"}))
cleaned = readings.pipe(command, checkCode=True).map(json.loads)
print("kept", cleaned.count(), "of", count)
print("frosts", sorted(cleaned.filter(lambda r: r["frost"]).map(lambda r: r["station"]).countByValue().items()))

# A bad line is reported on the task's standard error, by its number in the partition. Weft then exits with status 1,
# which fails the task only under checkCode.
faulty = spark.parallelize(['{"station": "a", "temp": 3}', '{"station": "b", "tmep": 4}', '{"station": "c", "temp": 5}'], 1)
print("with --keep-going,", faulty.pipe(command + " --keep-going").count(), "of 3 came through")
try:
    faulty.pipe(command, checkCode=True).count()
except Exception:  # Spark wraps the worker's error in one of its own
    print("without it, the job failed")
else:
    sys.exit("the bad line went unnoticed")
