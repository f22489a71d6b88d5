"""Times one filter in pvbatch: the median of some runs, and peak memory beyond ParaView's own."""

import json
import resource
import statistics
import sys
import time

import psutil
from paraview import simple

job = json.loads(sys.argv[1])
baseline = psutil.Process().memory_info().rss
inputs = {port: [simple.GeologyTableReader(FileName=path) for path in paths] for port, paths in job["inputs"].items()}
for reader in (reader for readers in inputs.values() for reader in readers):
    reader.UpdatePipeline()
times = []
for _ in range(job["repeats"]):
    start = time.perf_counter()
    ports = inputs
    if "Collars" in inputs:
        holes = simple.Drillholes(**inputs)
        ports = {"Contacts": simple.OutputPort(holes, "Contacts"), "Column": inputs["Column"]}
    proxy = getattr(simple, job["filter"])(**ports, **job["properties"])
    proxy.UpdatePipeline()
    # This waits for every rank.
    proxy.GetDataInformation()
    times.append(time.perf_counter() - start)
    said = proxy.GetClientSideObject().GetOutputDataObject(0).GetFieldData().GetAbstractArray("Messages")
    messages = [said.GetValue(index) for index in range(said.GetNumberOfValues())] if said else []
    simple.Delete(proxy)
    del proxy
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
result = {"seconds": statistics.median(times), "first": times[0], "megabytes": (peak - baseline) / 1e6}
print("RESULT", json.dumps({**result, "messages": messages}))
