// Reads the playground's form, solves, and puts the results on the page.
// tools/extension/templates/playground.html is the form.
(() => {
  const MACRO_CODES = { optimal: "OPT", popular: "POP" };
  const SMALL_CODES = { optimal: "OPT", popular: "H1", next: "H2" };
  const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
  const STRIDE = 0.2; // how far an arrow key moves the user, in radii

  const form = document.querySelector("form.playground");
  const inputs = form.elements;
  const part = (name) => form.querySelector(`.${name}`);
  const map = part("map");
  const rows = [...form.querySelectorAll(".scenario")];
  const clamp = (value, most) => Math.min(Math.max(value, -most), most);
  const written = new Map();
  let solved = { key: null };
  let addressTimer;

  function readSettings() {
    const settings = {};
    for (const [name, value] of new FormData(form)) {
      settings[name] = inputs[name].type === "range" ? Number(value) : value;
    }
    settings.k1 = Math.min(settings.k1, settings.files); // a cache holds each file at most once
    settings.k2 = Math.min(settings.k2, settings.files);
    return settings;
  }

  // Moving the user or choosing a scenario needs no new solution.
  function solution({ x, y, seed, macro, small, ...network }) {
    const key = JSON.stringify(network);
    if (key !== solved.key) solved = { key, ...Solver.solve(network) };
    return solved;
  }

  // Writes only what has changed. That saves painting, and keeps a screen reader from repeating itself.
  function write(element, html) {
    if (written.get(element) !== html) element.innerHTML = html;
    written.set(element, html);
  }

  function showSettings(settings) {
    for (const element of form.querySelectorAll("[data-model]")) {
      element.hidden = element.dataset.model !== settings.model;
    }
    for (const value of form.querySelectorAll(".slider .value")) {
      const input = value.previousElementSibling;
      const limited = settings[input.name] < input.valueAsNumber;
      write(value, limited ? `all ${settings.files}` : input.value);
    }
  }

  function showScenarios(scenarios, chosen) {
    for (const row of rows) {
      const name = row.dataset.scenario;
      const { hit } = scenarios[name];
      row.querySelector("data").value = hit;
      write(row.querySelector("data"), hit.toFixed(3));
      row.style.setProperty("--hit", hit);
      row.setAttribute("aria-pressed", name === chosen);
    }
    write(part("spoken"), `Over all users, the hit probability is ${scenarios[chosen].hit.toFixed(3)}.`);
  }

  // Returns the files in the user's reach.
  function showNetwork(settings, shares, popularity, view) {
    const hasMap = settings.model === "poisson";
    const user = userIn(view);
    const stations = Stations.build(settings, shares, user);
    const layers = hasMap ? Drawing.map(stations, user, view) : Drawing.oneUser(stations, view);
    write(part("discs"), layers.discs);
    write(part("stations"), layers.stations);
    map.setAttribute("role", hasMap ? "application" : "img");
    map.setAttribute("tabindex", hasMap ? 0 : -1);

    const near = stations.filter(({ inReach }) => inReach);
    const files = [...new Set(near.flatMap((station) => station.files))].sort((i, j) => i - j);
    const served = Solver.sum(files.map((j) => popularity[j]));
    write(part("found"), Drawing.reach(near, files, served));
    return files;
  }

  function showBars(name, values, options, size) {
    const chart = part(name);
    write(chart, Drawing.bars(values, options, size));
    chart.setAttribute("aria-label", `${chart.previousElementSibling.textContent}: ${Drawing.barsInWords(values)}`);
  }

  function show() {
    const view = Drawing.viewOf(map.getBoundingClientRect());
    const chartSize = part("requests").getBoundingClientRect();
    if (chartSize.width < 50) return; // hidden or squeezed for now; a change of size calls this again
    const settings = readSettings();
    const { popularity, scenarios } = solution(settings);
    const chosen = `${MACRO_CODES[settings.macro]}/${SMALL_CODES[settings.small]}`;
    const { shares } = scenarios[chosen];

    showSettings(settings);
    showScenarios(scenarios, chosen);
    const inReach = showNetwork(settings, shares, popularity, view);

    // The axes change in a few large steps, so that they stand still while a slider moves a little.
    const wanted = [15, 30, 60].find((files) => files >= 2 * (settings.k1 + settings.k2)) ?? 120;
    const shown = Math.min(wanted, settings.files);
    const most = [0.25, 0.5].find((top) => top >= popularity[0]) ?? 1;
    const percent = (rest) => `${(100 * rest).toFixed(0)}% of requests`;
    const slots = (rest) => `${rest.toFixed(2)} slots in all`;
    showBars("requests", popularity, { shown, most, lit: (j) => inReach.includes(j), summary: percent }, chartSize);
    showBars("macro-shares", shares[0], { shown, most: 1, summary: slots }, chartSize);
    showBars("small-shares", shares[1], { shown, most: 1, summary: slots }, chartSize);
  }

  // The reader has changed something. Browsers limit how often the address may follow.
  function changed() {
    part("note").textContent = "";
    show();
    write(part("copy"), "Copy link");
    clearTimeout(addressTimer);
    addressTimer = setTimeout(updateAddress, 300);
  }

  function updateAddress() {
    history.replaceState(null, "", Link.write(form));
  }

  async function copyLink() {
    updateAddress();
    try {
      await navigator.clipboard.writeText(location.href);
      write(part("copy"), "Copied");
    } catch {
      part("note").textContent = "The browser does not let this page copy. The link is in its address bar.";
    }
  }

  function followLink() {
    clearTimeout(addressTimer);
    if (Link.holdsSettings(location.hash)) part("note").textContent = Link.read(form, location.hash);
    show();
  }

  // A link from a wide screen may put the user beyond the edge of a narrow one.
  function userIn({ right, top }) {
    return { x: clamp(inputs.x.valueAsNumber, right), y: clamp(inputs.y.valueAsNumber, top) };
  }

  function moveUser(x, y) {
    if (inputs.model.value !== "poisson") return;
    const { right, top } = Drawing.viewOf(map.getBoundingClientRect());
    inputs.x.value = clamp(x, right);
    inputs.y.value = clamp(y, top);
    changed();
  }

  function followPointer({ clientX, clientY }) {
    const box = map.getBoundingClientRect();
    const { scale, right, top } = Drawing.viewOf(box);
    moveUser((clientX - box.left) / scale - right, top - (clientY - box.top) / scale);
  }

  map.addEventListener("pointerdown", (event) => {
    map.setPointerCapture(event.pointerId);
    followPointer(event);
  });
  map.addEventListener("pointermove", (event) => {
    if (map.hasPointerCapture(event.pointerId)) followPointer(event);
  });
  map.addEventListener("keydown", (event) => {
    if (!(event.key in ARROWS) || event.altKey) return;
    event.preventDefault();
    const [across, up] = ARROWS[event.key];
    const { x, y } = userIn(Drawing.viewOf(map.getBoundingClientRect()));
    moveUser(x + STRIDE * across, y + STRIDE * up);
  });

  for (const row of rows) {
    row.addEventListener("click", () => {
      const [macro, small] = row.dataset.scenario.split("/");
      inputs.macro.value = Object.keys(MACRO_CODES).find((key) => MACRO_CODES[key] === macro);
      inputs.small.value = Object.keys(SMALL_CODES).find((key) => SMALL_CODES[key] === small);
      changed();
    });
  }
  part("again").addEventListener("click", () => {
    inputs.seed.value = (inputs.seed.valueAsNumber % inputs.seed.max) + 1;
    changed();
  });
  part("start-over").addEventListener("click", () => {
    form.reset();
    changed();
  });
  part("copy").addEventListener("click", copyLink);
  // The links in the text below lead back up to the form.
  for (const link of document.querySelectorAll("article a[href^='#'][href*='=']")) {
    link.addEventListener("click", () => {
      form.focus({ preventScroll: true });
      form.scrollIntoView();
    });
  }
  form.addEventListener("input", changed);
  form.addEventListener("submit", (event) => event.preventDefault());
  // The theme turns the page on the arrow keys; here they belong to the controls.
  form.addEventListener("keydown", (event) => event.stopPropagation());
  addEventListener("hashchange", followLink);

  document.querySelector(".playground-still").hidden = true;
  form.hidden = false;
  followLink();
  new ResizeObserver(show).observe(map);
})();
