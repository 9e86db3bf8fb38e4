// Keeps a job's progress bar current, and reloads the page when the job has finished.
async function look() {
  try {
    const page = new DOMParser().parseFromString(await (await fetch("?progress")).text(), "text/html");
    const fresh = page.getElementById("progress");
    if (!fresh) return location.reload();
    document.getElementById("progress").replaceChildren(...fresh.childNodes);
  } catch {
    // The server may be restarting. The job is safe, so keep looking.
  }
  setTimeout(look, 1000);
}
setTimeout(look, 700);
