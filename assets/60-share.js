// Copy link, and the dialog for the lecture hall.
(() => {
  const { h } = cq;

  // The clipboard API exists only on HTTPS and localhost, and a classroom server is often neither.
  async function copy(text, near) {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      const area = near.parentNode.appendChild(Object.assign(document.createElement("textarea"), { value: text }));
      area.select();
      const copied = document.execCommand("copy");
      area.remove();
      near.focus();
      if (!copied) throw new Error("refused");
    }
  }

  const Copy = ({ label, text }) => {
    const [said, setSaid] = React.useState(null);
    const onClick = ({ currentTarget }) =>
      copy(text(), currentTarget)
        .then(() => setSaid("Copied"), () => setSaid("Cannot copy"))
        .then(() => setTimeout(() => setSaid(null), 1500));
    return h("button", { className: "button copy", onClick, "aria-live": "polite" }, said ?? label);
  };

  cqdash.Share = ({ id, embeddable }) => {
    const dialog = React.useRef(), [address, setAddress] = React.useState(null);
    const isLarge = address?.includes("present=1");
    const open = () => {
      setAddress(cq.address(null));
      dialog.current.showModal();
    };
    const embed = () => `<iframe src="${cq.address(null, { embed: 1 }).replaceAll("&", "&amp;")}" title="cqdash" width="100%" height="720" style="border:0"></iframe>`;
    const isLocal = /^(localhost|127\.|\[::1\])/.test(location.hostname);
    return h("div", { id, className: "tools" },
      h(Copy, { label: "Copy link", text: () => cq.address(null) }),
      h("button", { className: "button", onClick: open }, "Present"),
      h("dialog", { ref: dialog, "aria-label": "Present this page", onClick: (event) => event.target === dialog.current && dialog.current.close() },
        address && h("div", null,
          h("img", { alt: "QR code of this link", src: cq.route(`qr.svg?${new URLSearchParams({ text: address.replace("&present=1", "") })}`) }),
          h("p", { className: "address" }, address),
          isLocal && h("p", { className: "quiet" }, "This address works only on this computer. For a class, start cqdash with --host 0.0.0.0 and open it by the computer's name."),
          h("div", { className: "tools" },
            h("button", { className: "button", onClick: () => (dialog.current.close(), cq.set({ present: isLarge ? null : 1 })) }, isLarge ? "Normal type" : "Large type"),
            embeddable && h(Copy, { label: "Copy embed code", text: embed }),
            h("button", { className: "button primary", onClick: () => dialog.current.close() }, "Close")))));
  };
})();
