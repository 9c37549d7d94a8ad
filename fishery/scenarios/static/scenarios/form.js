// Keeps each slider and its number field in step. The server alone decides what a number means.
const decimalMark = (1.5).toLocaleString(document.documentElement.lang).charAt(1);
const outlook = document.getElementById("outlook");

function connect(slider) {
  const field = document.getElementById(slider.dataset.for);
  const logarithmic = "log" in slider.dataset;

  function followField() {
    const text = field.value.trim() || field.placeholder;
    const value = Number(text.replace(",", "."));
    if (!Number.isFinite(value) || value < 0) return;
    slider.value = logarithmic ? Math.max(Math.log10(value), slider.min) : value;
    slider.setAttribute("aria-valuetext", text);
  }

  slider.addEventListener("input", () => {
    const value = logarithmic ? Number((10 ** slider.value).toPrecision(3)) : slider.valueAsNumber;
    field.value = String(value).replace(".", decimalMark);
    slider.setAttribute("aria-valuetext", field.value);
  });
  field.addEventListener("input", followField);
  slider.value = slider.min;
  followField();
  slider.parentElement.hidden = false;
}

function connectNewSliders() {
  document.querySelectorAll(".slider[hidden] input").forEach(connect);
}

connectNewSliders();
document.addEventListener("htmx:afterSettle", connectNewSliders);

let retry;
function retryIn(milliseconds) {
  clearTimeout(retry);
  retry = setTimeout(() => htmx.trigger(outlook, "retry"), milliseconds);
}

outlook.addEventListener("htmx:afterRequest", (event) => {
  if (!event.detail.successful) {
    // The last verdict was for other values, so it must not stay on show.
    outlook.textContent = outlook.dataset.unavailable;
    retryIn(5000);
  } else if (outlook.querySelector("[data-retry]")) {
    retryIn(700);
  }
});
