// Keeps each slider and its number field in step. The server alone decides what a number means.
const decimalMark = (1.5).toLocaleString(document.documentElement.lang).charAt(1);

function read(field) {
  const text = field.value.trim() || field.placeholder;
  return text ? Number(text.replace(",", ".")) : NaN;
}

function written(value, digits = 12) {
  const text = String(Number(value.toPrecision(digits)));
  // The server would ask whether 1.234 means a thousand and more.
  return (/^[1-9]\d{0,2}\.\d{3}$/.test(text) ? `${text}0` : text).replace(".", decimalMark);
}

function fill(field, value, digits) {
  field.value = written(value, digits);
  field.dispatchEvent(new Event("input"));
}

function connect(slider) {
  const field = document.getElementById(slider.dataset.for);
  const logarithmic = "log" in slider.dataset;

  function followField() {
    const value = read(field);
    if (!Number.isFinite(value) || (logarithmic && value < 0)) return;
    slider.value = logarithmic ? Math.max(Math.log10(value), slider.min) : value;
    slider.setAttribute("aria-valuetext", field.value || field.placeholder);
  }

  slider.addEventListener("input", () => {
    field.value = logarithmic ? written(10 ** slider.value, 3) : written(slider.valueAsNumber);
    slider.setAttribute("aria-valuetext", field.value);
  });
  field.addEventListener("input", followField);
  slider.value = slider.min;
  followField();
  slider.parentElement.hidden = false;
  return followField;
}

function effortOf(lever) {
  const box = lever?.querySelector(".as-effort");
  if (!box) return null;
  const [field, catchability] = box.querySelectorAll("input[inputmode]");
  const scale = () => read(catchability) || Number(box.dataset.catchability);
  return { box, field, catchability, scale, chosen: lever.querySelector("[value=effort]") };
}

function connectLever(lever) {
  const direct = lever.querySelector(".direct input[inputmode]");
  connect(lever.querySelector(".direct [type=range]"));
  const effort = effortOf(lever);
  if (!effort) return;
  const slider = effort.box.querySelector("[type=range]");
  const followField = connect(slider);

  // The slider spans the lever's range in whatever units of effort the catchability implies.
  function rescale() {
    const most = Number((effort.box.dataset.most / effort.scale()).toPrecision(2));
    slider.parentElement.hidden = !(most > 0 && most < Infinity);
    if (slider.parentElement.hidden) return;
    slider.max = most;
    slider.step = `1e${Math.floor(Math.log10(most / 100))}`;
    slider.parentElement.lastElementChild.textContent = written(most);
    followField();
  }
  effort.catchability.addEventListener("input", rescale);
  rescale();

  // Changing the way a lever is given leaves the fishing as it was.
  lever.querySelector(".modes").addEventListener("input", () => {
    const [field, value] = effort.chosen.checked
      ? [effort.field, read(direct) / effort.scale()]
      : [direct, read(effort.field) * effort.scale()];
    if (Number.isFinite(value) && value >= 0) fill(field, value, 6);
  });
  // On a slow connection it may have been changed before this script arrived.
  if (effort.chosen.checked !== effort.chosen.defaultChecked && !effort.field.value) {
    effort.chosen.dispatchEvent(new Event("input", { bubbles: true }));
  }
}

export function connectLevers() {
  for (const slider of document.querySelectorAll(".direct .slider[hidden]")) connectLever(slider.closest(".lever"));
}

export function setParameter(name, value) {
  const field = document.getElementById(`id_parameters.${name}`);
  // A hidden lever is the rate of a fishery under quota, or the reverse, and stays closed.
  if (field.closest(".lever")?.offsetParent === null) return;
  const effort = effortOf(field.closest(".lever"));
  if (effort?.chosen.checked && effort.scale() > 0) {
    fill(effort.field, value / effort.scale(), 4);
  } else {
    if (effort) field.closest(".lever").querySelector("[value=mortality]").checked = true;
    fill(field, value);
  }
}
