// Streamlit calls this whenever a chart's data arrive, with the element that it used before.
const FULL_SCREEN = {
  name: "Fullscreen",
  title: "Fullscreen",
  icon: {
    width: 24,
    height: 24,
    path: "M2 2h8v3H5v5H2zM14 2h8v8h-3V5h-5zM2 14h3v5h5v3H2zM19 14h3v8h-8v-3h5z",
  },
  click: (plot) =>
    document.fullscreenElement ? document.exitFullscreen() : plot.parentNode.requestFullscreen(),
};

// As Plotly's own, but a chart that shares the page's legend takes its own into the image.
function camera(options) {
  return {
    name: "Download plot",
    title: "Download plot",
    icon: window.Plotly.Icons.camera,
    click: (plot) => {
      const layout = { ...plot.layout, ...JSON.parse(plot.parentNode.wanted).alone };
      return window.Plotly.downloadImage({ data: plot.data, layout }, options);
    },
  };
}

export default function ({ data, parentElement }) {
  const frame = parentElement.querySelector(".chart");
  frame.setAttribute("aria-label", data.name);
  frame.style.height = `${data.height}px`;
  frame.wanted = data.figure;
  window.plotlyLoading.then(
    () => (frame.watcher ? draw(frame) : watch(frame)),
    () => (frame.textContent = "The charts could not be loaded. Reload the page to try again."),
  );
  // This also runs between two updates, so only a chart that has left the page is torn down.
  return () => setTimeout(() => frame.isConnected || release(frame));
}

function watch(frame) {
  frame.watcher = new ResizeObserver(([{ contentRect }]) => {
    frame.size = { width: Math.floor(contentRect.width), height: Math.floor(contentRect.height) };
    draw(frame);
  });
  frame.watcher.observe(frame);
}

// Plotly can hang if it is called again before it has finished.
function draw(frame) {
  frame.turn = Promise.allSettled([frame.turn]).then(() => drawNow(frame));
}

function drawNow(frame) {
  if (!frame.isConnected || !frame.size?.width) return; // gone, hidden, or not measured yet
  const state = JSON.stringify(frame.size) + frame.wanted;
  if (state === frame.drawn) return;
  frame.drawn = state;
  const { data, layout, config, alone } = JSON.parse(frame.wanted);
  if (document.fullscreenElement === frame) Object.assign(layout, alone);
  // Under a finger a drag scrolls the page, until the toolbar's Zoom or Pan is chosen.
  if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false;
  const plot = frame.firstElementChild;
  return window.Plotly.react(plot, data, { ...layout, ...frame.size }, ifNew(frame, config));
}

// Plotly keeps its last config, and is slow to find that another is the same.
function ifNew(frame, config) {
  const before = frame.config;
  frame.config = JSON.stringify(config);
  if (frame.config === before) return undefined;
  const added = [camera(config.toImageButtonOptions), document.fullscreenEnabled && FULL_SCREEN];
  const removed = [...config.modeBarButtonsToRemove, "toImage"];
  return { ...config, modeBarButtonsToAdd: added.filter(Boolean), modeBarButtonsToRemove: removed };
}

function release(frame) {
  frame.watcher?.disconnect();
  if (frame.drawn) window.Plotly.purge(frame.firstElementChild);
}
