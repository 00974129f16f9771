// The address bar holds the whole state. Controls and links change it; the server answers it.
(() => {
  const qvar = ((window.dash_clientside ??= {}).qvar ??= {});
  const setProps = (id, props) => window.dash_clientside.set_props(id, props);
  const visit = { ticket: 0, form: 0 };
  // What each input of the form on screen held when last seen.
  const seen = new Map();
  let formOnScreen = null;

  const prefix = () =>
    JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;
  const pageName = () => location.pathname.slice(prefix().length).replace(/\/+$/, "");
  const readable = (keys) => keys.toString().replace(/%2C/g, ",").replace(/%3A/g, ":");

  qvar.isCurrent = (outcome) => outcome.ticket === visit.ticket;

  qvar.ask = ({ newForm = false, failure = null } = {}) => {
    Object.assign(visit, { name: pageName(), search: location.search, failure });
    visit.ticket += 1;
    if (newForm) visit.form += 1;
    qvar.setState("asking");
    setProps("address", { data: { ...visit } });
  };

  qvar.tidyAddress = (search) => {
    visit.search = search;
    history.replaceState(null, "", prefix() + pageName() + search);
  };

  function change(values, newForm) {
    const keys = new URLSearchParams(location.search);
    for (const [key, text] of Object.entries(values)) {
      if (text === "") keys.delete(key);
      else keys.set(key, text);
    }
    const search = keys.size ? `?${readable(keys)}` : "";
    if (search === location.search) return;
    history.pushState(null, "", location.pathname + search);
    qvar.ask({ newForm });
  }

  const controlOf = (key) => document.querySelector(`[data-setting="${key}"]`);

  // Shows a value in another input without that counting as a change.
  function mirror(key, part, value) {
    const id = { part, setting: key };
    if (!seen.has(`${key}/${part}`)) return;
    seen.set(`${key}/${part}`, String(value));
    setProps(id, { value });
  }

  function setKey(key, text) {
    const cleared = controlOf(key).dataset.clears.split(",").filter(Boolean);
    const present = new URLSearchParams(location.search);
    const followed = [...document.querySelectorAll("[data-follows]")].some((control) =>
      control.dataset.follows.split(",").includes(key),
    );
    const newForm = followed || key === "data" || cleared.some((other) => present.has(other));
    change({ ...Object.fromEntries(cleared.map((other) => [other, ""])), [key]: text }, newForm);
  }

  function inputChanged({ setting: key, part }, text, inputs) {
    if (part.startsWith("item:")) {
      const rows = inputs.filter(({ id, value }) => id.setting === key && value);
      return setKey(key, rows.map(({ id, value }) => `${id.part.slice(5)}:${value}`).join(","));
    }
    if (part === "slider") mirror(key, "", text);
    else if (text !== "" && Number.isFinite(Number(text))) mirror(key, "slider", Number(text));
    setKey(key, text);
  }

  // Also called with each outcome, which is how a new form's first values come to be seen.
  qvar.readControls = (outcome) => {
    if (outcome?.form !== formOnScreen) seen.clear();
    formOnScreen = outcome?.form;
    const [, inputs, switches] = window.dash_clientside.callback_context.inputs_list;
    const all = [...inputs, ...switches.map((s) => ({ ...s, id: { setting: s.id.switch, part: "" } }))];
    const changed = [];
    for (const { id, value } of all) {
      const name = `${id.setting}/${id.part}`;
      const text = String(value ?? "").trim();
      if (seen.has(name) && seen.get(name) !== text) changed.push([id, text]);
      seen.set(name, text);
    }
    for (const [id, text] of changed) inputChanged(id, text, inputs);
  };

  function isOwnPage(link, event) {
    const plainClick = !(event.metaKey || event.ctrlKey || event.shiftKey || event.altKey);
    const inside = link.origin === location.origin && link.pathname.startsWith(prefix());
    const page = inside && !link.pathname.slice(prefix().length).includes("/");
    return plainClick && page && !link.hash && !link.target && !link.hasAttribute("download");
  }

  document.addEventListener("click", (event) => {
    const preset = event.target.closest("[data-preset]");
    if (preset) {
      const key = preset.closest("[data-setting]").dataset.setting;
      mirror(key, "", preset.dataset.preset);
      return setKey(key, preset.dataset.preset);
    }
    const link = event.target.closest("a[href]");
    if (!link || event.defaultPrevented || !isOwnPage(link, event)) return;
    event.preventDefault();
    const otherPage = link.pathname !== location.pathname;
    if (link.href !== location.href) history.pushState(null, "", link.href);
    if (otherPage) {
      window.scrollTo(0, 0);
      document.getElementById("main").focus({ preventScroll: true });
    }
    qvar.ask({ newForm: true });
  });

  document.addEventListener("change", ({ target }) => {
    if (target.dataset.show) change({ [target.dataset.show]: target.value }, false);
  });

  window.addEventListener("popstate", () => {
    // A jump within the page, such as the skip link's, changes nothing that the server draws.
    if (pageName() !== visit.name || location.search !== visit.search) qvar.ask({ newForm: true });
  });

  qvar.start = () => {
    qvar.tidyAddress(location.search);
    qvar.ask({ newForm: true });
  };
})();
