// Dash stops polling for good when one poll fails. This notices the silence, says so, and places
// the order again once the server is back. If it stays away, the wait ends in a message.
(function () {
  const SILENCE = 4000;
  const GIVE_UP = 90000;
  const AWAY = "The server is not answering. Trying again";
  const GONE = "The server cannot be reached. Check your connection, then try again.";

  let open = null; // The order whose outcome is still to come.
  let heard = 0;
  let failingSince = null;
  let checking = false;

  const set = (id, data) => window.dash_clientside.set_props(id, { data });

  async function serverAnswers() {
    const config = JSON.parse(document.getElementById("_dash-config").textContent);
    try {
      const options = { cache: "no-store", signal: AbortSignal.timeout(SILENCE) };
      return (await fetch(config.requests_pathname_prefix + "healthz", options)).ok;
    } catch {
      return false;
    }
  }

  async function check() {
    if (!open || checking || Date.now() - heard < SILENCE) return;
    const order = open;
    const { ticket } = order;
    failingSince ??= Date.now();
    checking = true;
    const answers = await serverAnswers();
    checking = false;
    if (open !== order || failingSince === null) return;
    if (Date.now() - failingSince > GIVE_UP) {
      set("job-outcome", { ticket, state: "failed", message: GONE, key: null });
    } else if (answers) {
      set("job-request", { ...order, attempt: (order.attempt || 0) + 1 });
    } else {
      set("job-progress", { ticket, done: 0, message: AWAY, position: null });
    }
  }

  function watch(request, progress, outcome) {
    const changed = window.dash_clientside.callback_context.triggered.map((t) => t.prop_id);
    if (changed.includes("job-request.data")) {
      if (!request?.attempt) failingSince = null;
      open = request?.requests?.length ? request : null;
      heard = Date.now();
    }
    if (changed.includes("job-progress.data") && progress && progress.message !== AWAY) {
      heard = Date.now();
      failingSince = null;
    }
    const ended = changed.includes("job-outcome.data") && outcome?.ticket === open?.ticket;
    const cancelled = changed.includes("job-cancel.n_clicks");
    if (ended || cancelled) open = null;
  }

  setInterval(check, 1000);
  window.dash_clientside = { ...window.dash_clientside, jobs: { watch, serverAnswers } };
})();
