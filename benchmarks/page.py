"""The front page in Chromium: from letting go of a slider to the finished curves, and a first visit's bytes."""

import tempfile
import time
from typing import Any

import numpy as np
from playwright.sync_api import sync_playwright

import cqdash
from tests.support import QUIET_CHROMIUM, Server, chromium

from .measure import head, ms, row, seconds

# Moves a slider as the browser does. Gives the seconds until the final curves are painted, and then the signals.
_MOVE = """([key, step]) => new Promise((resolve) => {
  const slider = document.querySelector(`#control-${key} [type=range]`), started = performance.now();
  const elapsed = () => (performance.now() - started) / 1000;
  const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(() => done(elapsed()))));
  // Ask for the next paint as an answer arrives, ahead of the charts that wait for it to draw.
  const setProps = dash_clientside.set_props;
  let next = null;
  dash_clientside.set_props = (...given) => ((next ??= painted()), setProps(...given));
  const check = async () => {
    const curves = await (next ?? painted());
    next = null;
    if (!document.querySelector("#verdict").textContent.includes("recover")) return;
    cq.events.removeEventListener("answer", check);
    dash_clientside.set_props = setProps;
    setTimeout(async () => resolve([curves, await painted()]));
  };
  cq.events.addEventListener("answer", check);
  Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(slider, +slider.value + step);
  slider.dispatchEvent(new Event("input", { bubbles: true }));
})"""
MOVES = 9


def _direct(query: str, methods: tuple[str, ...], **parameters: Any) -> float:
    drawn = cqdash.draw(query)
    problem = cqdash.lasso(drawn.problem.A.matrix, drawn.problem.y, drawn.problem.t)
    return seconds(lambda: [cqdash.solve(problem, m, x0=drawn.x0, truth=drawn.truth, **parameters) for m in methods])


def latency() -> None:
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server, sync_playwright() as playwright:
        server.run("")
        browser = playwright.chromium.launch(executable_path=chromium(), args=QUIET_CHROMIUM)
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        sent: list[int] = []
        network = page.context.new_cdp_session(page)
        network.send("Network.enable")
        network.on("Network.loadingFinished", lambda event: sent.append(event["encodedDataLength"]))
        page.goto(server.url)
        page.wait_for_selector("#chart-mse .main-svg")
        page.wait_for_timeout(2000)
        first_visit = sum(sent)
        network.detach()

        def move(key: str, step: int) -> list[float]:
            took = page.evaluate(_MOVE, [key, step])
            page.wait_for_selector("body[data-state=done]", state="attached")
            time.sleep(0.4)
            return took

        head(
            "slider",
            "new settings",
            "the same solves, called directly",
            "difference",
            "cached settings",
            "cached, with the signals",
        )
        for key, name in (("seed", "seed: a new problem, four solves"), ("beta", "β: one solve")):
            new, direct = [], []
            for k in range(1, MOVES + 1):
                new.append(move(key, 1))
                four = ("yang", "qu-xiu", "bnouhachem", "hybrid")
                direct.append(
                    _direct(f"seed={k}", four) if key == "seed" else _direct("", ("hybrid",), beta=1.9 + k / 10)
                )
            (fresh, _), (cached, whole) = (
                np.median(times, axis=0) for times in (new, [move(key, -1) for _ in range(MOVES)])
            )
            plain = float(np.median(direct))
            row(name, ms(fresh), ms(plain), f"{1000 * (fresh - plain):+.0f} ms", ms(cached), ms(whole))
        print(f"\nA first visit receives {first_visit / 1e6:.2f} MB.")
