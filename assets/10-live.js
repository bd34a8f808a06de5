// The link is the state. This file keeps the address bar, the server and the page in step with it.
window.cqdash = {};
window.cq = (() => {
  const viewer = Math.random().toString(36).slice(2);
  const events = new EventTarget();
  let url = new URL(location.href); // ahead of the address bar by at most a moment
  let prefix = "/", send = null, have = {}, number = 0, cancelled = false;
  let askedAt = 0, changedAt = 0, patience = 0, arrived = true;
  let behind = true; // the page was drawn for another link
  let writes = []; // when the history was last written to
  const timers = {}, waiting = [], visited = {};

  const later = (name, delay, action) => {
    clearTimeout(timers[name]);
    timers[name] = action && setTimeout(action, delay);
  };
  const encode = (text) => encodeURIComponent(text).replace(/%(2C|3A|2F|2B)/g, decodeURIComponent);
  const keyOf = (pair) => pair.split("=")[0].replace(/^m$/, "nonzeros").replace(/%7E/gi, "~");

  // The query with some keys changed. null removes a key, and a list gives it several times.
  function changed(changes, from = url) {
    const pairs = from.search.slice(1).split("&").filter(Boolean);
    if (!pairs.some((pair) => keyOf(pair) === "v")) pairs.unshift("v=1");
    for (const [key, value] of Object.entries(changes)) {
      const fresh = [value ?? []].flat().map((each) => `${key}=${encode(each)}`);
      const place = pairs.findIndex((pair) => keyOf(pair) === key);
      const others = pairs.filter((pair) => keyOf(pair) !== key);
      others.splice(place < 0 ? others.length : place, 0, ...fresh);
      pairs.splice(0, pairs.length, ...others);
    }
    return `?${pairs.join("&")}`;
  }

  function ask(again) {
    const path = url.pathname.slice(prefix.length), query = url.search.slice(1);
    number += 1;
    askedAt = performance.now();
    send({ ask: { viewer, number, path, query, have, again, cancelled } });
    // Each retry waits longer, so that a slow line gets its answer through in the end.
    later("ask", Math.min(4000 * 2 ** patience, 20000), () => {
      patience += 1;
      notify("The server is not answering. Trying again…", "connection");
      ask(again);
    });
  }

  // From now on an answer for the old link is dropped, and its results are veiled.
  function refresh() {
    number += 1;
    behind = true;
    cancelled = false;
    document.body.dataset.state = "stale";
    const wait = askedAt + 60 - performance.now();
    if (wait > 0) later("ask", wait, () => ask(false));
    else ask(false);
  }

  // Safari throws past 100 writes in 30 seconds, so a long drag writes less often.
  function write(method, address) {
    writes = [...writes.filter((time) => time > performance.now() - 30000), performance.now()];
    try {
      history[method](null, "", address);
    } catch {}
  }
  const showAddress = () => location.href !== url.href && write("replaceState", url);

  // One entry in the history for each burst of changes, and for each drag however slow.
  let heldSince = Infinity;
  addEventListener("pointerdown", () => (heldSince = performance.now()), true);
  for (const name of ["pointerup", "pointercancel", "keydown"]) addEventListener(name, () => (heldSince = Infinity), true);
  function move(address, { push = performance.now() - changedAt > 700 && changedAt < heldSince } = {}) {
    const next = new URL(address, url);
    if (next.href === url.href) return;
    if (push) {
      showAddress();
      write("pushState", next);
    }
    arrived = arrived && next.pathname === url.pathname;
    url = next;
    changedAt = performance.now();
    if (!timers.address) {
      later("address", writes.length < 40 ? 60 : 600, () => {
        timers.address = null;
        showAddress();
      });
    }
    refresh();
  }

  // What a control does may rest on the link it was drawn for: "Remove yang" lists the methods that stay. So while the
  // page is behind, actions wait in order, and each then looks its control up anew. A run of one `tag` keeps its last.
  function inTurn(action, tag) {
    if (!behind) return action();
    if (tag && waiting.at(-1)?.tag === tag) waiting.pop();
    waiting.push({ action, tag });
  }

  function catchUp() {
    behind = false;
    while (waiting.length && !behind) waiting.shift().action();
    events.dispatchEvent(new Event("answer"));
  }

  // For changes that mean the same on any link. They need not wait, but must outlast those that do.
  function set(changes) {
    const apply = () => move(changed(changes));
    apply();
    if (waiting.length) inTurn(apply, `${Object.keys(changes)}`);
  }

  // Large type stays as it is, wherever a link leads.
  function go(address) {
    const next = new URL(address, url), present = url.searchParams.get("present") === "1" ? "1" : null;
    if (next.searchParams.get("present") !== present) next.search = changed({ present }, next);
    move(next, { push: true });
  }

  function leave(address) {
    waiting.length = 0;
    go(address);
  }

  // Press a button, a link or a menu's option in its turn, unless it has gone from the page by then.
  function press(control) {
    const name = (each) => `${each.parentNode.closest("[id]").id} ${each.dataset.name ?? each.getAttribute("aria-label") ?? each.textContent}`;
    const wanted = name(control), twins = () => [...document.querySelectorAll(control.tagName)].filter((each) => name(each) === wanted);
    const place = twins().indexOf(control);
    inTurn(() => {
      const twin = twins()[place];
      if (!twin || twin.disabled) return;
      if (twin.dataset.set) move(changed(JSON.parse(twin.dataset.set)), { push: true });
      else go(twin.href ?? twin.dataset.href);
    });
  }

  function receive(answer) {
    if (!answer || answer.number !== number) return;
    later("ask", 0, null);
    patience = 0;
    notify(answer.busy, "connection");
    if (answer.busy) return later("ask", 1000 + 1000 * Math.random(), () => ask(false));
    if (answer.redirect) return move(answer.redirect + url.hash, { push: false });
    const first = !Object.keys(have).length, focused = document.activeElement;
    have = answer.have;
    visited[url.pathname] = url.pathname + url.search;
    document.title = answer.title;
    document.documentElement.classList.toggle("present", answer.large);
    ReactDOM.unstable_batchedUpdates(() => {
      for (const [id, props] of Object.entries(answer.patches)) dash_clientside.set_props(id, props);
    });
    document.body.dataset.state = answer.pending ? "pending" : "done";
    queueMicrotask(() => answer.number === number && catchUp()); // React has drawn the patches by then
    if (!arrived || first) requestAnimationFrame(() => land(first));
    else requestAnimationFrame(() => keepFocus(focused));
    arrived = true;
    if (answer.pending) later("ask", askedAt + 100 - performance.now(), () => ask(true));
  }

  // On a new page, start at its top or at the anchor, as after a real page load.
  function land(first) {
    const target = url.hash && document.getElementById(url.hash.slice(1));
    if (target) return target.scrollIntoView();
    if (first) return;
    document.getElementById("main")?.focus({ preventScroll: true });
    for (const scroller of [window, ...document.querySelectorAll("main, aside")]) scroller.scrollTo(0, 0);
  }

  // If an answer replaced the element in focus, the keyboard goes on from its successor.
  function keepFocus(old) {
    if (old.isConnected || document.activeElement !== document.body) return;
    const isChip = old.matches("[aria-label^=Remove]");
    (document.getElementById(isChip ? "control-methods-menu" : old.id) ?? document.getElementById("main"))?.focus({ preventScroll: true });
  }

  // A message at the foot of the window. Each topic has at most one.
  function notify(text, topic, buttons = {}) {
    const old = document.getElementById(`notice-${topic}`);
    if (old?.firstChild.textContent === text) return;
    old?.remove();
    if (!text) return;
    const make = (tag, props) => Object.assign(document.createElement(tag), props);
    const box = make("div", { id: `notice-${topic}`, className: "notice", role: "alert" });
    box.append(make("span", { textContent: text }));
    for (const [label, action] of Object.entries(buttons)) {
      box.append(make("button", { className: "button", textContent: label, onclick: () => (box.remove(), action()) }));
    }
    (document.getElementById("notices") ?? document.body.appendChild(make("div", { id: "notices" }))).append(box);
  }

  document.addEventListener("click", (event) => {
    const target = event.target.closest("button[data-set], [data-run], a[href]");
    if (!target) return;
    if (target.dataset.set) return press(target);
    if (target.dataset.run) {
      cancelled = target.dataset.run === "cancel";
      return ask(false);
    }
    const plain = !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey || target.target);
    if (plain && target.href.startsWith(url.origin + prefix) && !target.getAttribute("href").startsWith("#")) {
      event.preventDefault();
      if (!target.closest("header.top")) return press(target);
      // Another page's tab leads back to where that page was left.
      leave((target.matches("[aria-current=false]") && visited[target.pathname]) || target.href);
    }
  });
  addEventListener("popstate", () => {
    const moved = location.pathname + location.search !== url.pathname + url.search;
    url = new URL(location.href);
    changedAt = 0;
    if (!moved) return;
    waiting.length = 0;
    refresh();
  });

  cqdash.Live = (props) => {
    send = props.setProps;
    prefix = props.prefix;
    React.useEffect(() => void setTimeout(refresh), []);
    React.useLayoutEffect(() => receive(props.answer), [props.answer]);
    return null;
  };

  const drawn = new Map(); // the props of each component, by id

  return {
    h: (...parts) => React.createElement(...parts),
    notify,
    events,
    address: (path, changes = {}) => new URL((path === null ? url.pathname : prefix + path) + changed(changes), url).href,
    route: (path) => prefix + path,
    go,
    leave,
    set,
    press,
    inTurn,
    settled: () => !behind,
    // For a component: `change` turns the props that it has by its turn into a change of the link.
    useChanges(props) {
      React.useLayoutEffect(() => (drawn.set(props.id, props), () => void drawn.delete(props.id)));
      return (change, tag) => inTurn(() => drawn.has(props.id) && move(changed(change(drawn.get(props.id)))), tag);
    },
    useEvent(name, handler) {
      React.useEffect(() => {
        events.addEventListener(name, handler);
        return () => events.removeEventListener(name, handler);
      });
    },
  };
})();
