// Remembers the scenarios ticked for comparison across pages, searches and refreshes of the list.
const form = document.getElementById("compare");
const ticked = new Set(JSON.parse(sessionStorage.getItem(form.dataset.store) ?? "[]"));

function show() {
  sessionStorage.setItem(form.dataset.store, JSON.stringify([...ticked]));
  for (const box of document.querySelectorAll("[form=compare]")) box.checked = ticked.has(box.value);
  form.querySelector("output").textContent = ticked.size ? `(${ticked.size})` : "";
  form.classList.toggle("in-use", ticked.size > 0);
}

document.addEventListener("change", ({ target }) => {
  if (target.form !== form) return;
  ticked[target.checked ? "add" : "delete"](target.value);
  show();
});
form.addEventListener("reset", () => {
  ticked.clear();
  show();
});
form.addEventListener("formdata", ({ formData }) => {
  formData.delete("scenario");
  for (const id of ticked) formData.append("scenario", id);
});
document.addEventListener("htmx:afterSwap", show);
show();
