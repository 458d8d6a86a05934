"use strict";

const MODES = { side: "Side by side", wipe: "Wipe", flicker: "Flicker", heat: "Heat map" };
// The zoom shows this many pixels across and down, each this large.
const ZOOM = { across: 41, down: 15, scale: 12 };

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function addControls(section) {
  const controls = add(section, "div", { className: "controls" });
  section.querySelector(".pictures").before(controls);
  const buttons = Object.entries(MODES).map(([value, textContent]) => add(controls, "button", { value, textContent }));
  const show = (mode) => {
    section.dataset.mode = mode;
    buttons.forEach((button) => button.setAttribute("aria-pressed", button.value === mode));
  };
  buttons.forEach((button) => button.addEventListener("click", () => show(section.dataset.mode === button.value ? "side" : button.value)));
  const slider = add(controls, "input", { type: "range", step: "any", ariaLabel: "Wipe position" });
  slider.addEventListener("input", () => section.style.setProperty("--wipe", `${slider.value}%`));
  show("side");
}

function addZoom(section, images) {
  const row = add(section, "div", { className: "zoom" });
  const { across, down, scale } = ZOOM;
  const [middleX, middleY] = [across >> 1, down >> 1];
  const lenses = images.map((image) => {
    const figure = add(row, "figure");
    const caption = add(figure, "figcaption");
    const canvas = add(figure, "canvas", { width: across * scale, height: down * scale });
    return { image, caption, context: canvas.getContext("2d", { willReadFrequently: true }) };
  });
  const look = (x, y) => {
    for (const { image, caption, context } of lenses) {
      context.imageSmoothingEnabled = false;
      context.clearRect(0, 0, across * scale, down * scale);
      context.drawImage(image, x - middleX, y - middleY, across, down, 0, 0, across * scale, down * scale);
      const value = context.getImageData(middleX * scale + 1, middleY * scale + 1, 1, 1).data;
      caption.textContent = `${image.alt} at ${x}, ${y}: ${value.join(" ")}`;
      context.strokeStyle = "#fff";
      context.strokeRect(middleX * scale - 0.5, middleY * scale - 0.5, scale + 1, scale + 1);
    }
  };
  for (const image of images) {
    image.addEventListener("mousemove", (event) => {
      const factor = image.naturalWidth / image.clientWidth;
      look(Math.floor(event.offsetX * factor), Math.floor(event.offsetY * factor));
    });
  }
  look(Number(section.dataset.x), Number(section.dataset.y));
}

addEventListener("load", () => {
  for (const section of document.querySelectorAll("section")) {
    const images = [...section.querySelectorAll("img")];
    if (images.length === 3) {
      addControls(section);
      addZoom(section, images);
    }
  }
});
