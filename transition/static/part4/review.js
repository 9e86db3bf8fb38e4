// Keyboard shortcuts for the review queue. The page works without them.
const form = document.getElementById("decision");
form.elements.reason.focus({ preventScroll: true });
document.addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey)) return;
  if (event.key === "Enter") form.requestSubmit();
  if (event.key === ".") document.getElementById("skip").click();
});
