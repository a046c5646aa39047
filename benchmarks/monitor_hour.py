"""Whether the monitor's server or page grows over a simulated hour with a fault every minute.

python benchmarks/monitor_hour.py [MINUTES [SPEED]]   # 60 and 20; needs Linux and chromium
"""

import itertools
import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import CDPSession, Page, sync_playwright

FAULTS = ("pull-cable", "motion", "flip-bytes", "reset", "finger-off", "stall")
ROWS = 6
# From the first row, by which everything has been loaded, to the last.
# The whole heap is shown but not judged: it includes what the page allocates while it is read.
ALLOWED_GROWTH = {"server_mb": 1.02, "data_kb": 1.02, "nodes": 1.1, "listeners": 1.0}


def data_kb(tools: CDPSession) -> float:
    """Sum the page's objects and buffers in a heap snapshot, without compiled code or Blink's."""
    chunks: list[str] = []
    tools.on("HeapProfiler.addHeapSnapshotChunk", lambda event: chunks.append(event["chunk"]))
    tools.send("HeapProfiler.takeHeapSnapshot")
    heap = json.loads("".join(chunks))
    meta = heap["snapshot"]["meta"]
    fields, kinds = meta["node_fields"], meta["node_types"][0]
    columns = (heap["nodes"][fields.index(f) :: len(fields)] for f in ("type", "name", "self_size"))
    return sum(
        size / 1024
        for kind, name, size in zip(*columns, strict=True)
        if kinds[kind] not in ("code", "native") or "ArrayBufferData" in heap["strings"][name]
    )


def sizes(page: Page, server_id: int) -> dict[str, float]:
    """Measure the server's resident memory and what the page holds after a collection."""
    status = Path(f"/proc/{server_id}/status").read_text()
    tools = page.context.new_cdp_session(page)
    tools.send("HeapProfiler.collectGarbage")
    heap, counts = tools.send("Runtime.getHeapUsage"), tools.send("Memory.getDOMCounters")
    data = data_kb(tools)
    tools.detach()
    return {
        "server_mb": int(re.findall(r"VmRSS:\s*(\d+)", status)[0]) / 1024,
        "heap_mb": heap["usedSize"] / 1024**2,
        "data_kb": data,
        "nodes": counts["nodes"],
        "listeners": counts["jsEventListeners"],
    }


def watch(page: Page, url: str, server_id: int, minutes: int) -> list[dict[str, float]]:
    """Record and inject faults, and print the sizes now and then."""
    page.goto(url)
    page.click("#record")
    rows = []
    for minute, fault in zip(range(1, minutes + 1), itertools.cycle(FAULTS)):
        page.request.post(f"{url}api/fault", data={"name": fault, "seconds": 3})
        while (state := page.request.get(f"{url}api/live").json())["now_s"] < 60 * minute:
            page.wait_for_timeout(500)
        if minute % (minutes // ROWS) == 0:
            rows.append(sizes(page, server_id))
            figures = state["figures"]
            measured = "  ".join(f"{name} {size:.4g}" for name, size in rows[-1].items())
            gaps, verdict = figures["channels"]["ecg"]["gaps"], figures["proof"]["state"]
            print(f"{minute:4} min  {measured}  gaps {gaps}  {verdict}", flush=True)
    return rows


def main(minutes: int = 60, speed: int = 20) -> int:
    """Print the sizes, and the last over the first."""
    command = [sys.executable, "-m", "dicrotic", "monitor", "--json", "--no-browser", "--port", "0"]
    with (
        tempfile.TemporaryDirectory() as folder,
        sync_playwright() as playwright,
        subprocess.Popen(
            [*command, "--speed", str(speed), "--folder", folder], stdout=subprocess.PIPE
        ) as server,
    ):
        try:
            page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
            rows = watch(page, json.loads(server.stdout.readline())["url"], server.pid, minutes)
        finally:
            server.terminate()
    growth = {name: rows[-1][name] / rows[0][name] for name in ALLOWED_GROWTH}
    print("last over first:", "  ".join(f"{name} {ratio:.3f}" for name, ratio in growth.items()))
    return int(any(growth[name] > allowed for name, allowed in ALLOWED_GROWTH.items()))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
