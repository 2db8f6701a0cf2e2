// Sends the explorer's controls to R. One question is under way at a time, so a slow model never falls behind a slider.
// R answers `asked` with the results, and then `shown` with the tornado. What is not yet answered is greyed out.
(function () {
  "use strict";
  const all = (selector) => Array.from(document.querySelectorAll(selector));
  const page = document.body.classList;
  const controls = all(".control").map((element) => ({
    element,
    name: element.dataset.name,
    box: element.querySelector("[data-box]"),
    slider: element.querySelector("[type=range]"),
  }));
  const panels = document.querySelector(".panels");
  const reset = document.getElementById("reset");
  const runPsa = document.getElementById("run-psa");
  const wtp = document.querySelector("[data-box=wtp]");
  const sent = { asked: 0, shown: 0, presses: 0 };
  let connected = false;
  let underWay = false;
  let unsent = false;
  let psaWanted = false;

  const isChanged = ({ box }) => box.value === "" || Number(box.value) !== Number(box.defaultValue);

  function send() {
    if (!connected || underWay || !unsent) return;
    underWay = true;
    unsent = false;
    // A half-typed number empties the panels, which must not scroll the page.
    panels.style.minHeight = `${panels.offsetHeight}px`;
    Shiny.setInputValue("changes", Object.fromEntries(controls.filter(isChanged).map((x) => [x.name, x.box.value])));
    for (const choice of all("[data-view]")) Shiny.setInputValue(choice.dataset.view, choice.value);
    if (wtp) Shiny.setInputValue("wtp", wtp.value);
    if (psaWanted) {
      const draws = document.querySelector("[data-box=draws]").value;
      Shiny.setInputValue("run_psa", { draws, press: ++sent.presses });
      psaWanted = false;
    }
    Shiny.setInputValue("asked", ++sent.asked);
  }

  function ask() {
    for (const control of controls) control.element.classList.toggle("changed", isChanged(control));
    if (reset) reset.disabled = !controls.some(isChanged);
    page.add("waiting", "tornado-waiting");
    unsent = true;
    send();
  }

  function answered(asked, shown, presses) {
    if (asked !== sent.asked) return;
    if (runPsa && presses === sent.presses && !psaWanted) {
      runPsa.disabled = false;
      runPsa.textContent = "Run the PSA";
    }
    underWay = false;
    if (unsent) return send();
    page.remove("waiting");
    if (!document.querySelector("#answer .error")) panels.style.minHeight = "";
    if (shown === asked) return page.remove("tornado-waiting");
    if (sent.shown !== asked) Shiny.setInputValue("shown", (sent.shown = asked));
  }

  function restore({ box, slider }) {
    box.value = slider.value = box.defaultValue;
  }

  function askAfter(element, type, update) {
    element?.addEventListener(type, () => {
      update();
      ask();
    });
  }

  for (const control of controls) {
    const { element, box, slider } = control;
    askAfter(slider, "input", () => (box.value = slider.value));
    askAfter(box, "input", () => (slider.value = box.value || slider.value));
    askAfter(element.querySelector("button"), "click", () => restore(control));
  }
  for (const element of all("[data-view], [data-box=wtp]")) element.addEventListener("input", ask);
  askAfter(reset, "click", () => controls.forEach(restore));
  askAfter(runPsa, "click", () => {
    psaWanted = runPsa.disabled = true;
    runPsa.textContent = "Running";
  });
  document.querySelector(".find")?.addEventListener("input", (event) => {
    const wanted = event.target.value.trim().toLowerCase();
    for (const { element, name } of controls) {
      element.hidden = !`${name} ${element.querySelector("label").textContent}`.toLowerCase().includes(wanted);
    }
  });

  // A panel that is drawn again stays scrolled to where it was.
  $(document).on("shiny:value", (event) => {
    if (event.name === "progress") {
      setTimeout(() => answered(...event.value.split(" ").map(Number)));
      return;
    }
    const list = () => document.getElementById(event.name)?.querySelector(".scroll");
    const top = list()?.scrollTop;
    if (top) requestAnimationFrame(() => list()?.scrollTo(0, top));
  });
  $(document).on("shiny:sessioninitialized", () => {
    connected = true;
    ask();
  });
  $(document).on("shiny:disconnected", () => page.add("stopped"));
})();
