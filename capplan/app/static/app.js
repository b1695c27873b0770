// This follows the report's script, whose drawChart it uses.

// Drawing takes a while, so a chart waits until it is nearly in view.
const nearing = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) if (isIntersecting) drawChart(target);
}, { scrollMargin: "200px" });
const charts = new Set();

new MutationObserver(() => {
  for (const chart of charts) {
    if (chart.isConnected) continue;
    nearing.unobserve(chart);
    Plotly.purge(chart);
    charts.delete(chart);
  }
  for (const chart of document.querySelectorAll(".chart")) {
    if (!charts.has(chart)) nearing.observe(chart);
    charts.add(chart);
  }
}).observe(document.body, { childList: true, subtree: true });

function send(files) {
  const body = new FormData();
  for (const file of files) body.append("files", file);
  return fetch("drop", { method: "POST", body });
}

addEventListener("change", async ({ target }) => {
  if (!target.matches("input.files") || !target.files.length) return;
  watched.delete(await (await send(target.files)).text());
  target.value = "";
});
addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.toggle("dropping", event.dataTransfer.types.includes("Files"));
});
addEventListener("dragleave", () => document.body.classList.remove("dropping"));
addEventListener("drop", (event) => {
  document.body.classList.remove("dropping");
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  const handles = [...event.dataTransfer.items].map((item) => item.getAsFileSystemHandle?.());
  const files = [...event.dataTransfer.files];
  send(files).then(async (reply) => {
    const found = await Promise.all(handles);
    const name = await reply.text();
    watched.delete(name);
    if (reply.ok && found.every((handle) => handle?.kind === "file")) {
      watched.set(name, { handles: found, stamp: stampOf(files) });
    }
  });
});

// Chrome and Edge let a page read a dropped file again, so saving it can bring it up to date.
const watched = new Map();
const stampOf = (files) => files.map((file) => `${file.lastModified} ${file.size}`).join();

async function watch() {
  const drop = watched.get(document.querySelector("[data-case]")?.dataset.case);
  let files = null;
  try {
    files = drop && await Promise.all(drop.handles.map((handle) => handle.getFile()));
    const stamp = files && stampOf(files);
    // Saving takes several steps, so wait until the files have rested.
    if (files && stamp !== drop.stamp && stamp === drop.seen) {
      await send(files);
      drop.stamp = stamp;
    }
    if (files) drop.seen = stamp;
  } catch {
    files = null; // moved, or in the midst of being saved
  }
  document.body.classList.toggle("watching", Boolean(files));
  setTimeout(watch, 400);
}
watch();
