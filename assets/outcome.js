// Shows the server's answer to an address, and follows the job that it may ask for.
// <html data-state> is asking, computing, complete or refused.
(() => {
  const qvar = ((window.dash_clientside ??= {}).qvar ??= {});
  const setProps = (id, props) => window.dash_clientside.set_props(id, props);
  const element = (id) => document.getElementById(id);
  const visitor = crypto.getRandomValues(new Uint32Array(4)).join("-");
  const job = { ticket: 0, wanted: "[]", running: false, repeats: 0 };

  qvar.setState = (state) => (document.documentElement.dataset.state = state);

  function request(wanted) {
    const text = JSON.stringify(wanted);
    if (job.running ? text === job.wanted : !wanted.length) return;
    job.repeats = text === job.wanted ? job.repeats + 1 : 0;
    Object.assign(job, { ticket: job.ticket + 1, wanted: text, running: wanted.length > 0 });
    qvar.showProgress({ ticket: job.ticket, done: null, message: "Starting" });
    setProps("job-request", { data: { ticket: job.ticket, visitor, requests: wanted } });
  }

  function showProblems(problems) {
    for (const control of document.querySelectorAll("[data-setting]")) {
      const text = problems[control.dataset.setting] ?? "";
      control.querySelector(".problem").textContent = text;
      control.querySelector("input")?.setAttribute("aria-invalid", String(Boolean(text)));
      if (text && control.closest("details")) control.closest("details").open = true;
    }
  }

  qvar.showOutcome = (outcome) => {
    if (!outcome || !qvar.isCurrent(outcome)) return;
    document.title = outcome.title;
    document.documentElement.dataset.stale = String(!outcome.complete);
    if (outcome.search !== null) qvar.tidyAddress(outcome.search);
    request(outcome.wanted);
    // The form and the charts are in the document only after React's next frame.
    requestAnimationFrame(() => {
      if (!qvar.isCurrent(outcome)) return;
      showProblems(outcome.problems);
      qvar.setState(outcome.wanted.length ? "computing" : outcome.complete ? "complete" : "refused");
    });
  };

  qvar.showProgress = (progress) => {
    if (!progress || progress.ticket !== job.ticket) return;
    const waiting = progress.position ? `Waiting: number ${progress.position} in line` : "";
    element("progress-text").textContent = waiting || progress.message || "Computing";
    if (waiting || !progress.done) element("progress-bar").removeAttribute("value");
    else element("progress-bar").value = progress.done;
  };

  qvar.jobEnded = (ended) => {
    if (!ended || ended.ticket !== job.ticket || !job.running) return;
    job.running = false;
    // A result that is gone each time it is done would otherwise be computed for ever.
    const lost = job.repeats >= 2 && { message: "The result could not be kept on the server." };
    const failure = ended.state === "done" ? lost || null : ended;
    if (failure) job.wanted = "[]";
    qvar.ask({ failure });
  };

  // Dash drops a request that fails. Say so while the server is away, and ask again on its return.
  let away = false;
  setInterval(async () => {
    if (document.documentElement.dataset.state !== "asking") return void (away = false);
    const answers = await window.dash_clientside.jobs.serverAnswers();
    if (answers && away) qvar.ask();
    away = !answers;
    if (away) setProps("message", { children: "The server is not answering. Trying again…" });
  }, 3000);

  function copyLink(button) {
    const done = () => (button.textContent = "Link copied");
    // The clipboard is closed to pages served over plain HTTP, as internal servers often are.
    if (navigator.clipboard) navigator.clipboard.writeText(location.href).then(done);
    else window.prompt("Copy this link", location.href);
  }

  document.addEventListener("click", ({ target }) => {
    const action = target.closest("[data-action]")?.dataset.action;
    if (action === "retry") qvar.ask();
    if (action === "copy") copyLink(target);
    if (target.matches(".term")) target.ariaExpanded = String(target.ariaExpanded !== "true");
    if (target.closest("#maths > summary")) setProps("formulas", { mathjax: true });
    if (target.id === "job-cancel") {
      Object.assign(job, { running: false, wanted: "[]" });
      qvar.ask({ failure: { message: "The computation was cancelled." } });
    }
  });

  // A new result replaces the sections: keep open what the reader opened, and keep their place.
  const opened = new Set();
  let lastChoice = null;
  document.addEventListener(
    "toggle",
    ({ target }) => target.dataset.fold && opened[target.open ? "add" : "delete"](target.dataset.fold),
    true,
  );
  document.addEventListener("focusin", ({ target }) => (lastChoice = target.dataset.show));
  new MutationObserver(() => {
    for (const fold of document.querySelectorAll("[data-fold]:not([open])")) {
      if (opened.has(fold.dataset.fold) && !fold.restored) fold.open = true;
      fold.restored = true;
    }
    for (const menu of document.querySelectorAll("select[data-show]")) {
      if (menu.shown === menu.dataset.value) continue;
      menu.value = menu.shown = menu.dataset.value;
      const lostFocus = document.activeElement === document.body;
      if (lostFocus && menu.dataset.show === lastChoice) menu.focus({ preventScroll: true });
    }
  }).observe(document.body, { subtree: true, childList: true, attributeFilter: ["data-value"] });
})();
